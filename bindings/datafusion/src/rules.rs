//! What the planner does with the functions.

use std::sync::Arc;

use datafusion::common::config::ConfigOptions;
use datafusion::common::tree_node::Transformed;
use datafusion::common::{Column, DFSchema, Result};
use datafusion::logical_expr::expr_rewriter::FunctionRewrite;
use datafusion::logical_expr::{Expr, ExprSchemable, LogicalPlan, Projection, Sort};
use datafusion::optimizer::{ApplyOrder, OptimizerConfig, OptimizerRule};

use crate::functions::{Function, Kind};

/// Puts each collation's descriptor in place of its name.
///
/// As a plain literal it survives any serialization of the plan, with no codec to install or to
/// forget, and whoever evaluates the call must open it first.
#[derive(Debug)]
pub(crate) struct PinCollations;

impl FunctionRewrite for PinCollations {
    fn name(&self) -> &str {
        "pin_collations"
    }

    fn rewrite(
        &self,
        mut expr: Expr,
        schema: &DFSchema,
        _: &ConfigOptions,
    ) -> Result<Transformed<Expr>> {
        if let Expr::ScalarFunction(call) = &mut expr
            && let Some(function) = call.func.inner().downcast_ref::<Function>()
        {
            function.pin(&mut call.args)?;
            // Nothing else checks the arguments of a call in ORDER BY before it runs.
            expr.get_type(schema)?;
            return Ok(Transformed::yes(expr));
        }
        Ok(Transformed::no(expr))
    }
}

/// Makes a sort's keys in a projection beneath it.
///
/// DataFusion evaluates a sort expression anew to sort each batch, to merge the batches, to merge
/// any spills and to merge the partitions.
#[derive(Debug)]
pub(crate) struct MakeKeysOnce;

impl OptimizerRule for MakeKeysOnce {
    fn name(&self) -> &str {
        "make_collation_keys_once"
    }

    fn apply_order(&self) -> Option<ApplyOrder> {
        Some(ApplyOrder::BottomUp)
    }

    fn rewrite(
        &self,
        plan: LogicalPlan,
        config: &dyn OptimizerConfig,
    ) -> Result<Transformed<LogicalPlan>> {
        let mut sort = match plan {
            LogicalPlan::Sort(sort) if sort.expr.iter().any(|term| is_key(&term.expr)) => sort,
            other => return Ok(Transformed::no(other)),
        };
        let schema = sort.input.schema().clone();
        let mut columns: Vec<_> = schema.columns().into_iter().map(Expr::Column).collect();
        for term in sort.expr.iter_mut().filter(|term| is_key(&term.expr)) {
            let name = config.alias_generator().next("__collation_key");
            let key = std::mem::replace(&mut term.expr, Column::from_name(&name).into());
            columns.push(key.alias(name));
        }
        let with_keys = LogicalPlan::Projection(Projection::try_new(columns, sort.input)?);
        let input = Arc::new(with_keys);
        let sorted = Arc::new(LogicalPlan::Sort(Sort { input, ..sort }));
        let without_keys = Projection::new_from_schema(sorted, schema);
        Ok(Transformed::yes(LogicalPlan::Projection(without_keys)))
    }
}

fn is_key(expr: &Expr) -> bool {
    let Expr::ScalarFunction(call) = expr else {
        return false;
    };
    let function = call.func.inner().downcast_ref::<Function>();
    function.is_some_and(|function| function.kind == Kind::Key)
}
