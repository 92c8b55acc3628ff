//! Which role may call which method.

use pitlink_proto::tls::Role;

const ADMIN_CHANGES: [&str; 6] =
    ["AddLearner", "Promote", "RemoveMember", "MoveMember", "TransferLeadership", "GoDark"];

pub(super) fn allows(role: &Role, path: &str) -> bool {
    let Some((service, method)) = path.trim_start_matches('/').split_once('/') else {
        return false;
    };
    let (operates, reads) =
        (matches!(role, Role::Operator(_)), matches!(role, Role::Operator(_) | Role::Auditor(_)));
    match (service, method) {
        // The replica checks further that the node is a member.
        ("pitlink.v1.PeerService", _) => matches!(role, Role::Node(_)),
        // The ledger checks further that each table is the pit's own.
        ("pitlink.v1.AgentService", "Session" | "Swipe") => matches!(role, Role::Agent(_)),
        ("pitlink.v1.OperatorService", "Submit" | "Rehearse") => operates,
        (
            "pitlink.v1.OperatorService",
            "GetAnswer" | "GetStatus" | "GetFloor" | "ListMeters" | "ListHits" | "ListStaff"
            | "ReadJournal",
        ) => reads,
        ("pitlink.v1.AdminService", "Inspect" | "ListRevocations") => reads,
        ("pitlink.v1.AdminService", method) => operates && ADMIN_CHANGES.contains(&method),
        ("pitlink.v1.BackupService", "GetStateHash") => reads,
        ("pitlink.v1.BackupService", "TakeBackup") => operates,
        ("pitlink.v1.FeedService", "ReadFeed") => reads,
        ("pitlink.v1.FollowService", "FollowLog") => operates,
        ("pitlink.v1.UpgradeService", "RaiseLevel") => operates,
        (
            "grpc.health.v1.Health"
            | "grpc.reflection.v1.ServerReflection"
            | "grpc.reflection.v1alpha.ServerReflection",
            _,
        ) => true,
        _ => false,
    }
}

/// Whether a call writes a journal entry for a request.
pub(super) fn is_submission(path: &str) -> bool {
    matches!(
        path,
        "/pitlink.v1.OperatorService/Submit"
            | "/pitlink.v1.AgentService/Swipe"
            | "/pitlink.v1.UpgradeService/RaiseLevel"
    ) || path.strip_prefix("/pitlink.v1.AdminService/").is_some_and(|m| ADMIN_CHANGES.contains(&m))
}
