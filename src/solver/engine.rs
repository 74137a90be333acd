//! The calls to Z3's library.
//!
//! They are few on purpose: all exist in Z3 4.8.12, and none reads a declaration's kind, whose numbering has changed.

use std::time::Duration;

use z3::{Config, Context, Params, SatResult, StatisticsValue, Tactic};

use super::{Answer, Query, Reply, Setting, Stop};

/// The version of the library that this process has loaded.
pub fn version() -> &'static str {
    z3::full_version().trim_start_matches("Z3 ")
}

/// Makes Z3 give up on a query before it needs a gigabyte, and keeps it quiet.
pub(super) fn limit_process() {
    z3::set_global_param("memory_max_size", "700");
    z3::set_global_param("warning", "false");
}

/// Each query has a context of its own, so that its answer does not depend on those before it.
pub(super) fn solve(query: &Query, timeout: Option<Duration>) -> Reply {
    z3::with_z3_config(&Config::new(), || {
        let Some(tactic) =
            query.tactics.iter().map(|name| Tactic::new(name)).reduce(|first, next| first.and_then(&next))
        else {
            return (Answer::Unknown(Stop::Failed("the query names no tactic".into())), 0);
        };
        let solver = tactic.solver();
        solver.set_params(&parameters(query, timeout));
        solver.from_string(query.text.as_str());
        if let Some(error) = last_error() {
            return (Answer::Unknown(Stop::Failed(format!("Z3 refused the query: {error}"))), 0);
        }
        let answer = match solver.check() {
            SatResult::Unsat => Answer::Unsat,
            SatResult::Sat if !query.wants_model => Answer::Sat(Default::default()),
            SatResult::Sat => solver.get_model().map_or(Answer::Unknown(Stop::GaveUp), |model| {
                let constants = model.iter().filter(|declaration| declaration.arity() == 0);
                let value = |constant: z3::FuncDecl| {
                    Some((constant.name(), model.eval(&constant.apply(&[]), true)?.to_string()))
                };
                Answer::Sat(constants.filter_map(value).collect())
            }),
            SatResult::Unknown => Answer::Unknown(Stop::GaveUp),
        };
        match solver.get_statistics().value("rlimit count") {
            Some(StatisticsValue::UInt(work)) => (answer, work),
            _ => (answer, query.budget),
        }
    })
}

fn parameters(query: &Query, timeout: Option<Duration>) -> Params {
    let mut params = Params::new();
    params.set_u32("rlimit", query.budget.max(1));
    params.set_bool("ctrl_c", false);
    if let Some(timeout) = timeout {
        params.set_u32("timeout", timeout.as_millis().try_into().unwrap_or(u32::MAX));
    }
    for (name, value) in &query.settings {
        match *value {
            Setting::Flag(value) => params.set_bool(name.as_str(), value),
            Setting::Count(value) => params.set_u32(name.as_str(), value),
            Setting::Real(value) => params.set_f64(name.as_str(), value),
        }
    }
    if let Some(seed) = query.seed {
        params.set_bool("shuffle_vars", true);
        params.set_u32("seed", seed);
    }
    params
}

/// What the last call into Z3 complained of. `from_string` would otherwise go on with half a query.
fn last_error() -> Option<String> {
    let context = Context::thread_local();
    // SAFETY: the context is alive, and the message is copied before any other call can free it.
    unsafe {
        let code = z3_sys::Z3_get_error_code(context.get_z3_context());
        (code != z3_sys::ErrorCode::Ok).then(|| {
            let message = std::ffi::CStr::from_ptr(z3_sys::Z3_get_error_msg(context.get_z3_context(), code));
            message.to_string_lossy().lines().next().unwrap_or_default().to_owned()
        })
    }
}
