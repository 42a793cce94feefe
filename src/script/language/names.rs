//! Renames what Rhai would otherwise look up in the wrong place.

use rhai::{AST, ASTNode, Engine, Expr, FnPtr, Module, NativeCallContext, Position, Scope, Token};

use super::edits::{Edits, Tokens};
use super::tree;
use crate::script::native::registry::ScriptError;

/// Takes the place of `Fn` where the text names one of its own functions.
const POINTER: &str = "pointer__in_";

/// Whose text it is. This decides which of its names are made private; see [`private_names`].
#[derive(Clone, Copy)]
pub enum Owner<'a> {
    /// With what earlier lines of the REPL have defined.
    Script {
        earlier: &'a AST,
        variables: &'a Scope<'a>,
    },
    Module,
}

impl<'a> Owner<'a> {
    /// The name and number of arguments of each function that the text can call as its own.
    fn functions(self, ast: &'a AST) -> Vec<(&'a str, usize)> {
        let earlier = match self {
            Self::Script { earlier, .. } => Some(earlier),
            Self::Module => None,
        };
        let functions =
            ast.iter_functions().chain(earlier.into_iter().flat_map(AST::iter_functions));
        functions.map(|function| (function.name, function.params.len())).collect()
    }

    /// `offset` tells one module from another.
    fn private(self, name: &str, offset: usize) -> String {
        format!("{name}{PRIVATE}{}", if matches!(self, Self::Module) { offset + 1 } else { 0 })
    }
}

type Renames = Vec<(Position, String)>;

/// A closure can capture only variables in scope, so `I` and `PI` become keywords wherever the text
/// has no variable of that name.
pub fn constants(tokens: &Tokens, owner: Owner) -> Renames {
    let mut renames = vec![];
    for name in ["I", "PI"] {
        let (mut declared, mut in_parameters) =
            (matches!(owner, Owner::Script { variables, .. } if variables.contains(name)), false);
        let mut uses = vec![];
        for (index, (token, at)) in tokens.iter().enumerate() {
            let neighbour = |offset: isize| {
                tokens.get(index.wrapping_add_signed(offset)).map_or(&Token::EOF, |token| &token.0)
            };
            let ends_operand = matches!(
                neighbour(-1),
                Token::Identifier(_)
                    | Token::IntegerConstant(_)
                    | Token::RightParen
                    | Token::RightBracket
                    | Token::True
                    | Token::False
            );
            match token {
                Token::Fn | Token::For | Token::Catch => in_parameters = true,
                Token::Pipe => in_parameters = !in_parameters && !ends_operand,
                Token::LeftBrace | Token::In => in_parameters = false,
                Token::Identifier(word) if **word == name => {
                    declared |= in_parameters
                        || matches!(neighbour(-1), Token::Let | Token::Const | Token::As);
                    let is_member =
                        matches!(neighbour(-1), Token::Period | Token::Elvis | Token::DoubleColon)
                            || matches!(
                                neighbour(1),
                                Token::Colon | Token::LeftParen | Token::Unit
                            );
                    uses.extend((!is_member).then(|| (*at, keyword(name))));
                }
                _ => {}
            }
        }
        renames.extend(uses.into_iter().filter(|_| !declared));
    }
    renames
}

/// The keyword that stands for a constant.
pub fn keyword(constant: &str) -> String {
    format!("{constant}{PRIVATE}")
}

/// Rhai looks functions and imports up by name in whatever is running, so a closure that a module
/// calls would get that module's `helper` instead of its own. Returns new names for the uses of a
/// text's own functions and imports, and for the definitions of its functions.
pub fn private_names(
    ast: &AST,
    tokens: &Tokens,
    owner: Owner,
    offset: usize,
) -> (Renames, Renames) {
    let (own, is_module) = (owner.functions(ast), matches!(owner, Owner::Module));
    let (mut uses, mut definitions) = (vec![], vec![]);
    let private = |name: &str| owner.private(name, offset);
    tree::walk(ast, |path| {
        let call = path.last().and_then(|node| tree::call(*node)).filter(|(call, _)| {
            !call.is_qualified() && own.contains(&(&call.name, call.args.len()))
        });
        uses.extend(call.map(|(call, at)| (at, private(&call.name))));
    });
    if is_module {
        // A function's bare name is a pointer to it, or to the script's function of that name.
        let mut named = ast.clone();
        named.retain_functions(|_, _, name, _| !name.starts_with("anon$"));
        tree::walk(&named, |path| {
            if let Some(ASTNode::Expr(bare @ Expr::Variable(parts, _, at))) = path.last()
                && let Some(name) = tree::variable(bare).filter(|_| parts.0.is_none())
                && own.iter().any(|function| function.0 == name)
            {
                uses.push((*at, private(name)));
            }
        });
    }
    let mut importing = false;
    for window in tokens.windows(3) {
        match (&window[0].0, &window[1], &window[2].0) {
            (Token::Fn, (Token::Identifier(name), at), _) => definitions.push((*at, private(name))),
            (Token::Import, ..) => importing = true,
            (Token::As, (Token::Identifier(name), at), _) if importing && is_module => {
                importing = false;
                uses.push((*at, private(name)));
            }
            (before, (Token::Identifier(name), at), Token::DoubleColon)
                if *before != Token::DoubleColon
                    && uses.iter().any(|known| known.1 == private(name)) =>
            {
                uses.push((*at, private(name)));
            }
            _ => {}
        }
    }
    (uses, definitions)
}

/// A closure does not capture a variable that has a function's name, but takes that function. Gives a
/// warning for each such use.
pub fn hidden_variables(ast: &AST, tokens: &Tokens, owner: Owner) -> Vec<(Position, String)> {
    let own = owner.functions(ast);
    let is_declared = |name: &str| {
        tokens.windows(2).any(|pair| {
            matches!(pair[0].0, Token::Let | Token::Const | Token::For)
                && matches!(&pair[1].0, Token::Identifier(word) if **word == name)
        })
    };
    let mut closures = ast.clone_functions_only();
    closures.retain_functions(|_, _, name, _| name.starts_with("anon$"));
    let mut warnings = vec![];
    tree::walk(&closures, |path| {
        if let Some(ASTNode::Expr(bare @ Expr::Variable(parts, short, at))) = path.last()
            && let Some(name) =
                tree::variable(bare).filter(|_| parts.0.is_none() && short.is_none())
            && own.iter().any(|function| function.0 == name)
            && is_declared(name)
        {
            let message = format!(
                "in a closure `{name}` is the function of that name, not the variable; rename one of them"
            );
            warnings.push((*at, message));
        }
    });
    warnings
}

/// Makes `Fn("name")` mean the text's own function, whichever module calls it.
pub fn own_pointers(ast: &AST, tokens: &Tokens, owner: Owner, offset: usize, edits: &mut Edits) {
    let own = owner.functions(ast);
    for window in tokens.windows(4) {
        if let [
            (Token::Reserved(word), word_at),
            (Token::LeftParen, _),
            (Token::StringConstant(name), name_at),
            (Token::RightParen, _),
        ] = window
            && **word == "Fn"
            && own.iter().any(|function| function.0 == name.as_str())
        {
            edits.rename(*word_at, POINTER);
            edits.replace(
                *name_at,
                Token::StringConstant(Box::new(owner.private(name, offset).into())),
            );
        }
    }
}

pub fn install(engine: &mut Engine) {
    engine.register_fn(POINTER, pointer);
}

/// The pointer keeps its plain name, which scripts and checkpoints see, unless that is ambiguous.
fn pointer(context: NativeCallContext, private: &str) -> Result<FnPtr, ScriptError> {
    fn has_namesake(module: &Module, private: &str) -> bool {
        let defines = |name: &str| module.iter_script_fn_info().any(|function| function.2 == name);
        (defines(&public(private)) && !defines(private))
            || module.iter_sub_modules().any(|(_, inner)| has_namesake(inner, private))
    }
    let mut modules =
        context.iter_namespaces().chain(context.iter_imports().map(|import| import.1));
    let is_ambiguous = modules.any(|module| has_namesake(module, private));
    FnPtr::new(if is_ambiguous { private.to_owned() } else { public(private) })
}

/// Separates a name from the suffix that makes it private.
pub const PRIVATE: &str = "__in_";

/// A message or a name without those suffixes.
pub fn public(text: &str) -> String {
    let mut parts = text.split(PRIVATE);
    let first = parts.next().unwrap_or_default();
    [first]
        .into_iter()
        .chain(parts.map(|part| part.trim_start_matches(|c: char| c.is_ascii_digit())))
        .collect()
}
