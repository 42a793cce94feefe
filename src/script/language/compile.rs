//! From text to a syntax tree, with the changes to Rhai's grammar that numerics need.

use std::collections::HashSet;

use rhai::{AST, Engine, LexError, ParseError, ParseErrorType, Position, Token};

use super::blanks::{OpenComment, blank};
use super::captures::{self, Captures};
use super::edits::{self, Edits, Shifts, Tokens, parse, syntax_error};
use super::names::{self, Owner};
use super::switch;
use crate::script::host::sources::SourceFile;

/// Gives the engine what compiled scripts rely on.
pub fn install(engine: &mut Engine) {
    #[expect(deprecated, reason = "Rhai marks the hook as volatile, not as obsolete")]
    engine.on_parse_token(|token, position, _| edits::map_token(token, position));
    captures::install(engine);
    names::install(engine);
    switch::install(engine);
}

/// Turns a shebang into a comment, without moving any character.
pub fn tidy(text: &str) -> String {
    let text = text.trim_start_matches('\u{FEFF}');
    match text.strip_prefix("#!") {
        Some(rest) => format!("//{rest}"),
        None => text.to_owned(),
    }
}

pub fn parses(engine: &Engine, text: &str) -> bool {
    blank(text).is_ok_and(|code| parse(engine, &code).0.is_ok())
}

/// Whether more lines could complete the text.
pub fn is_incomplete(engine: &Engine, text: &str) -> bool {
    let Ok(text) = blank(text) else { return true };
    let (ast, tokens) = parse(engine, &text);
    let Err(ParseError(kind, position)) = ast else { return false };
    let in_template = matches!(*kind, ParseErrorType::BadInput(LexError::UnterminatedString))
        && text.matches('`').count() % 2 == 1;
    let at_end = tokens.last().is_some_and(|(_, last)| position > *last);
    in_template || at_end || *kind == ParseErrorType::UnexpectedEOF
}

pub struct Compiled {
    pub ast: AST,
    pub warnings: Vec<(Position, String)>,
}

/// Parses the text as it is, and then again with the edits that its tree and tokens call for.
pub fn compile(
    engine: &Engine,
    source: &SourceFile,
    owner: Owner,
    shifts: &Shifts,
) -> Result<Compiled, ParseError> {
    let code = code(source)?;
    let (ast, tokens) = parse(engine, &code);
    let mut ast = ast?;
    if let Some(position) = ambiguous_power(&tokens) {
        let message = "a minus sign before a power is ambiguous; write -(x^2) or (-x)^2";
        return Err(syntax_error(message, position));
    }
    let mut edits = Edits::default();
    let mut warnings = Captures::new(&ast, captured_earlier(owner)).edit(&tokens, &mut edits)?;
    warnings.extend(names::hidden_variables(&ast, &tokens, owner));
    switch::edit(&tokens, &mut edits);
    names::own_pointers(&ast, &tokens, owner, source.offset, &mut edits);
    let (uses, definitions) = names::private_names(&ast, &tokens, owner, source.offset);
    uses.iter()
        .chain(&names::constants(&tokens, owner))
        .for_each(|(at, name)| edits.rename(*at, name));
    if !edits.is_empty() {
        ast = edits.parse(engine, &code, shifts)?;
    }
    if !definitions.is_empty() {
        // Functions keep their plain names too, for importers and for `Fn(name)`.
        definitions.iter().for_each(|(at, name)| edits.rename(*at, name));
        ast.combine(edits.parse(engine, &code, shifts)?.clone_functions_only());
    }
    Ok(Compiled { ast, warnings })
}

/// The text without comments, on the lines that follow those of all earlier texts.
fn code(source: &SourceFile) -> Result<String, ParseError> {
    let text = "\n".repeat(source.offset) + source.text.as_str();
    blank(&text).map_err(|OpenComment(start)| {
        let lines = text[..start].split('\n');
        let column = lines.clone().next_back().unwrap_or_default().chars().count() + 1;
        let message = "this comment never ends; each /* needs its */, also within a comment";
        syntax_error(message, edits::position(lines.count(), column))
    })
}

fn captured_earlier(owner: Owner) -> HashSet<String> {
    let Owner::Script { variables, .. } = owner else { return HashSet::new() };
    let shared = variables.iter_raw().filter(|(.., value)| value.is_shared());
    shared.map(|(name, ..)| name.to_owned()).collect()
}

/// Rhai reads −x² as (−x)², and a physicist does not. Finds a power whose base has a minus sign.
fn ambiguous_power(tokens: &Tokens) -> Option<Position> {
    // The sign of the operand being read, at each depth of brackets.
    let mut signs: Vec<Option<Position>> = vec![None];
    for (token, position) in tokens {
        let sign = signs.last_mut()?;
        match token {
            Token::PowerOf if sign.is_some() => return *sign,
            Token::UnaryMinus => *sign = Some(*position),
            Token::IntegerConstant(value) if *value < 0 => *sign = Some(*position),
            Token::FloatConstant(value) if value.0.is_sign_negative() => *sign = Some(*position),
            Token::LeftParen | Token::LeftBracket | Token::LeftBrace | Token::MapStart => {
                signs.push(None)
            }
            Token::RightParen | Token::RightBracket | Token::RightBrace => {
                signs.truncate(signs.len().max(2) - 1)
            }
            Token::Identifier(_)
            | Token::IntegerConstant(_)
            | Token::FloatConstant(_)
            | Token::Reserved(_) => {}
            Token::Period | Token::DoubleColon | Token::Unit | Token::UnaryPlus => {}
            _ => *sign = None,
        }
    }
    None
}
