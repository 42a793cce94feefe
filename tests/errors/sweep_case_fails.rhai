sweep([1, -2, 3], |gap| {
    assert(gap > 0, "the gap must be positive");
    gap
});
