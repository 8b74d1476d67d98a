//! Finds a long read's parts: seeds, chains, and a path along each chain that may be the best.

mod anchors;
mod choose;
mod fill;
mod limits;

use super::{part::Findings, read::Read, setting::Setting};
use crate::route::Method;

pub(super) fn find(setting: &Setting, read: &Read) -> Findings {
    let leads = setting
        .ledger()
        .time(Method::Seeds, 0, || anchors::find(setting, read));
    choose::parts(setting, read, &leads)
}
