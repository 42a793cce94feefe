//! Parameters, sweeps, and text for results.

use rhai::Dynamic;

use super::data::datum;
use super::tables::{TableOptions, checked, readable_table};
use crate::base::ensure;
use crate::script::host::Effects;
use crate::script::native::registry::Registry;
use crate::script::sweep::{OnError, Sweep};
use crate::script::values::setting;
use crate::table::to_latex;

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Text,
    Latex,
    Markdown,
}

const FORMATS: [(&str, Format); 3] =
    [("text", Format::Text), ("latex", Format::Latex), ("markdown", Format::Markdown)];

pub fn register(registry: &mut Registry) {
    registry.define(
        "param(name, default) -> the same kind as the default
        The value given by `--set name=value`, or the default. Lists are written 1,10,100.
        `kgscript run FILE --help` lists each with its default, and with the comment on its line.
        > param(\"delta\", 10)",
        |call| {
            let name: String = call.get(0)?;
            call.host.apply(Effects { parameters: vec![name.clone()], ..Effects::default() });
            let default = call.get(1)?;
            let value = match call.host.parameters.given().get(&name) {
                Some(text) => setting::parse(text, &default)
                    .map_err(|error| error.at(format!("--set {name}={text}")))?,
                None => default,
            };
            call.host.parameters.answer(&name, value.clone());
            Ok(value)
        },
    );
    registry.define(
        r#"sweep(cases, f, options?) -> array
        f(case) for every case, in parallel, with results and printed lines in the order of the
        cases. Each case has its own copy of the captured variables. If a case fails, the others
        still finish; without a checkpoint their results are saved as sweep-finished.json.
        - checkpoint: a file that keeps each finished case; the same command goes on from it
        - on_error = "fail": "fail" raises the first error at the end, and "skip" warns and gives ()
        > sweep([1, 10, 100], |delta| solve(mesh, setup + #{ delta: delta }).force)"#,
        |call| {
            let options = call.options(2)?;
            let on_error =
                options.choice("on_error", &[("fail", OnError::Fail), ("skip", OnError::Skip)])?;
            let cases: Dynamic = call.get(0)?;
            let range = cases.read_lock::<std::ops::Range<i64>>().map(|range| range.clone());
            let range = range.or_else(|| {
                cases
                    .read_lock::<std::ops::RangeInclusive<i64>>()
                    .map(|range| *range.start()..range.end().saturating_add(1))
            });
            let cases = match range {
                Some(range) => {
                    ensure!(
                        range.end.saturating_sub(range.start)
                            <= crate::script::language::limits::MAX_ARRAY as i64,
                        "the range {range:?} has too many cases"
                    );
                    range.map(Dynamic::from).collect()
                }
                None => call.get(0)?,
            };
            Sweep::new(call, cases, &call.get(1)?)?
                .run(options.optional::<String>("checkpoint")?.as_deref(), on_error)
        },
    );
    registry.define(
        r#"table(rows, options?) -> text
        An array of maps as an aligned table. A case that a sweep has skipped is left out.
        - columns = all keys: which to show, in order. By default those that were swept come first, and keys that hold only functions, flows or modes are left out
        - units = from the names: for the headings, such as #{ damping: "N s/m" }
        - digits = 6: significant digits. A map gives them for each column, with trailing zeros and aligned points
        - decimals: a map from columns to their digits after the point
        - format = "text": or "latex" or "markdown", in which a number of `digits` keeps its zeros too
        > print(table([#{ delta: 1, force: -8.66 - 1.54 * I }], #{ digits: #{ force: 2 }, format: "latex" }))"#,
        |call| {
            let options = call.options(1)?;
            let format = options.choice("format", &FORMATS)?;
            let wanted = TableOptions {
                columns: options.optional("columns")?,
                units: options.optional("units")?,
                digits: options.optional("digits")?,
                decimals: options.optional("decimals")?,
                is_for_print: format != Format::Text,
            };
            let typeset = readable_table(&call.get(0)?, wanted)?;
            Ok(match format {
                Format::Text => typeset.to_text(),
                Format::Latex => to_latex(&typeset, call),
                Format::Markdown => typeset.to_markdown(),
            })
        },
    );
    registry.define(
        "format(x, digits?) -> text
        A real or complex number to so many significant digits, 6 by default.
        > format(1 / 3 + I, 3)",
        |call| Ok(datum(&call.get(0)?, "x")?.show(checked(call.optional(1)?.unwrap_or(6), 1)?)),
    );
    registry.define(
        "fixed(x, decimals) -> text
        A real or complex number with so many digits after the point.
        > fixed(PI, 2)",
        |call| {
            let (x, decimals): (crate::design::Number, _) =
                (call.get(0)?, checked(call.get(1)?, 0)?);
            let (z, sign) = (x.value, if x.value.im < 0.0 { '-' } else { '+' });
            Ok(if x.is_real {
                format!("{:.decimals$}", z.re)
            } else {
                format!("{:.decimals$} {sign} {:.decimals$}i", z.re, z.im.abs())
            })
        },
    );
}
