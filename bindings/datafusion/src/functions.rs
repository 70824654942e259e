//! The kernels as SQL functions.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use collatrix::{Collation, Like};
use datafusion::arrow::array::{ArrayRef, BooleanArray, Scalar};
use datafusion::arrow::datatypes::{DataType, Field, FieldRef};
use datafusion::common::{DataFusionError, Result, ScalarValue, plan_datafusion_err, plan_err};
use datafusion::logical_expr::{
    ColumnarValue, Expr, ReturnFieldArgs, ScalarFunctionArgs, ScalarUDFImpl, Signature, Volatility,
    lit,
};

use crate::kernels;
use crate::kernels::texts::{Form, Texts, in_form};
use crate::resolver::{Resolved, Resolver};

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(crate) enum Kind {
    Key,
    Hash,
    Compare,
    Like,
    Holds,
}

impl Kind {
    pub const ALL: [Self; 5] = [
        Self::Key,
        Self::Hash,
        Self::Compare,
        Self::Like,
        Self::Holds,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Key => "collation_key",
            Self::Hash => "collation_hash",
            Self::Compare => "collation_compare",
            Self::Like => "collation_like",
            Self::Holds => "collation_holds",
        }
    }

    /// How many texts come before the collation.
    fn texts(self) -> usize {
        1 + usize::from(matches!(self, Self::Compare | Self::Like))
    }
}

#[derive(Debug)]
pub(crate) struct Function {
    pub kind: Kind,
    resolver: Arc<Resolver>,
    signature: Signature,
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind && Arc::ptr_eq(&self.resolver, &other.resolver)
    }
}

impl Eq for Function {}

impl Hash for Function {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.kind.hash(state);
    }
}

impl Function {
    pub fn new(kind: Kind, resolver: Arc<Resolver>) -> Self {
        let signature = Signature::variadic_any(Volatility::Immutable);
        Self {
            kind,
            resolver,
            signature,
        }
    }

    fn failure(&self, cause: impl std::fmt::Display) -> DataFusionError {
        plan_datafusion_err!("{}: {cause}", self.kind.name())
    }

    fn literal<'a>(&self, what: &str, value: Option<&'a ScalarValue>) -> Result<&'a str> {
        let text = value.and_then(|value| value.try_as_str().flatten());
        text.ok_or_else(|| self.failure(format_args!("the {what} must be a string literal")))
    }

    fn resolve(&self, value: Option<&ScalarValue>) -> Result<Arc<Resolved>> {
        let resolved = self.resolver.resolve(self.literal("collation", value)?);
        resolved.map_err(|error| self.failure(error))
    }

    fn escape(&self, value: Option<&ScalarValue>) -> Result<Option<char>> {
        let mut chars = self.literal("escape", value)?.chars();
        match (chars.next(), chars.next()) {
            (escape, None) => Ok(escape),
            _ => Err(self.failure("the escape must be one character, or empty for none")),
        }
    }

    /// Puts the collation's descriptor in place of its name.
    pub fn pin(&self, arguments: &mut [Expr]) -> Result<()> {
        if let Some(argument) = arguments.get_mut(self.kind.texts()) {
            *argument = lit(&self.resolve(argument.as_literal())?.descriptor);
        }
        Ok(())
    }

    /// A constant pattern is compiled once for a batch, and others whenever they change.
    fn like(
        &self,
        collation: &Collation,
        texts: &ArrayRef,
        patterns: &ArrayRef,
        escape: Option<Option<char>>,
    ) -> Result<BooleanArray> {
        let (len, is_constant) = (texts.len(), patterns.len() == 1);
        let (texts, patterns) = (Texts::new(texts)?, Texts::new(patterns)?);
        let mut compiled: Option<(&[u8], Like)> = None;
        let matches = |row| {
            let Some((text, pattern)) =
                texts
                    .get(row)
                    .zip(patterns.get(if is_constant { 0 } else { row }))
            else {
                return Ok(None);
            };
            let like = match &compiled {
                Some((known, like)) if *known == pattern => like,
                _ => {
                    let like = in_form!(patterns.form, |input| match escape {
                        Some(escape) => collation.like_with_escape(&input(pattern), escape),
                        None => collation.like(&input(pattern)),
                    });
                    &compiled
                        .insert((pattern, like.map_err(|error| self.failure(error))?))
                        .1
                }
            };
            Ok(Some(
                in_form!(texts.form, |input| like.matches(&input(text)))
            ))
        };
        (0..len).map(matches).collect()
    }
}

impl ScalarUDFImpl for Function {
    fn name(&self) -> &str {
        self.kind.name()
    }

    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn return_type(&self, _: &[DataType]) -> Result<DataType> {
        Ok(match self.kind {
            Kind::Key => DataType::LargeBinary,
            Kind::Hash => DataType::UInt64,
            Kind::Compare => DataType::Int8,
            Kind::Like | Kind::Holds => DataType::Boolean,
        })
    }

    /// The planner calls this first, so here a bad call fails.
    fn return_field_from_args(&self, call: ReturnFieldArgs<'_>) -> Result<FieldRef> {
        let (texts, name) = (self.kind.texts(), self.name());
        match call.scalar_arguments.get(texts..).unwrap_or_default() {
            [collation] => drop(self.resolve(*collation)?),
            [collation, escape] if self.kind == Kind::Like => {
                drop((self.resolve(*collation)?, self.escape(*escape)?))
            }
            _ => return plan_err!("{name} takes {texts} value(s), and then a collation"),
        }
        for field in call.arg_fields.iter().take(texts) {
            Form::of(field.data_type()).map_err(|error| self.failure(error))?;
        }
        Ok(Arc::new(Field::new(name, self.return_type(&[])?, true)))
    }

    fn invoke_with_args(&self, call: ScalarFunctionArgs) -> Result<ColumnarValue> {
        let scalar = |at: usize| match call.args.get(at) {
            Some(ColumnarValue::Scalar(value)) => Some(value),
            _ => None,
        };
        let texts = self.kind.texts();
        let collation = &self.resolve(scalar(texts))?.collation;
        let first = &call.args[0].to_array(call.number_rows)?;
        Ok(ColumnarValue::Array(match self.kind {
            Kind::Key => Arc::new(kernels::keys(collation, first)?),
            Kind::Hash => Arc::new(kernels::hashes(collation, first)?),
            Kind::Holds => Arc::new(kernels::holds(collation, first)?),
            Kind::Compare => Arc::new(match (call.args[1].to_array(1)?, scalar(1)) {
                (one, Some(_)) => kernels::compare(collation, first, &Scalar::new(one))?,
                (second, None) => kernels::compare(collation, first, &second)?,
            }),
            Kind::Like => {
                let escape = (call.args.len() > 3)
                    .then(|| self.escape(scalar(3)))
                    .transpose()?;
                Arc::new(self.like(collation, first, &call.args[1].to_array(1)?, escape)?)
            }
        }))
    }
}
