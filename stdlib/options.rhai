// Option maps for functions written in Rhai.

/// options::with_defaults(given, defaults) -> map
/// The defaults, overridden by what is given. An unknown key is an error.
/// > import "std/options" as options;
/// > options::with_defaults(#{ gap: 2 }, #{ gap: 1, width: 10 })
fn with_defaults(given, defaults) {
    assert(type_of(given) == "map", "the options must be a map, such as #{ key: value }");
    for key in given.keys() {
        assert_one_of(key, defaults.keys(), "option");
    }
    defaults + given
}
