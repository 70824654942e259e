//! The functions of [`collatrix_datafusion`] on a Ballista cluster.
//!
//! The client puts each collation's descriptor in the plan. The scheduler and each executor open it
//! in their own [`Catalog`], so one whose data gives another order fails the query.
//!
//! ```no_run
//! # async fn run() -> datafusion::error::Result<()> {
//! let context = collatrix_ballista::connect("df://localhost:50050", Default::default()).await?;
//! context.register_parquet("people", "/data/people", Default::default()).await?;
//! let query = "SELECT name FROM people ORDER BY collation_key(name, 'icu:sv')";
//! context.sql(query).await?.show().await
//! # }
//! ```

use std::sync::Arc;

use ballista::prelude::{SessionConfigExt, SessionContextExt};
use ballista_core::registry::BallistaFunctionRegistry;
use ballista_core::utils::default_session_builder;
use ballista_executor::executor_process::ExecutorProcessConfig;
use ballista_scheduler::config::SchedulerConfig;
use collatrix::Catalog;
use datafusion::error::Result;
use datafusion::execution::SessionState;
use datafusion::prelude::{SessionConfig, SessionContext};

/// A session whose queries run on the cluster of the scheduler at `url`.
pub async fn connect(url: &str, catalog: Catalog) -> Result<SessionContext> {
    let context = SessionContext::remote(url).await?;
    collatrix_datafusion::register_with(&context, catalog).map(|()| context)
}

/// Ballista's default settings for a scheduler, with the collation functions.
pub fn scheduler_config(catalog: Catalog) -> SchedulerConfig {
    let builder = move |config| session_state(config, catalog.clone());
    SchedulerConfig {
        override_session_builder: Some(Arc::new(builder)),
        ..SchedulerConfig::default()
    }
}

/// Ballista's default settings for an executor, with the collation functions.
pub fn executor_config(catalog: Catalog) -> Result<ExecutorProcessConfig> {
    let state = session_state(SessionConfig::new_with_ballista(), catalog)?;
    Ok(ExecutorProcessConfig {
        override_function_registry: Some(Arc::new(BallistaFunctionRegistry::from(&state))),
        ..ExecutorProcessConfig::default()
    })
}

fn session_state(config: SessionConfig, catalog: Catalog) -> Result<SessionState> {
    let context = SessionContext::new_with_state(default_session_builder(config)?);
    collatrix_datafusion::register_with(&context, catalog)?;
    Ok(context.state())
}
