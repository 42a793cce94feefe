import "with/small" as small;
small::apply(|x| {
    x + sqrt("four")
});
