//! Finds a long read's parts: seeds, chains, and a path along each chain that may be the best.

mod anchors;
mod choose;
mod fill;
mod join;
mod limits;

use super::{part::Findings, read::Read, setting::Setting};
use crate::{route::Method, values::reads::ReadType};

pub(super) fn find(setting: &Setting, read: &Read) -> Findings {
    let leads = setting
        .ledger()
        .time(Method::Seeds, 0, || anchors::find(setting, read));
    let mut findings = choose::parts(setting, read, &leads);
    if setting.reads == ReadType::Contigs {
        findings.parts = join::join_in_line(setting, read, findings.parts);
    }
    findings
}
