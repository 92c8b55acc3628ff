//! The back office's way to the cluster, and whose it is.

use std::time::Duration;

use anyhow::bail;
use pitlink_ledger::UserName;
use pitlink_proto::tls::Role;

use crate::admin::Admin;
use crate::client::{Client, ClientConfig, Connect};

pub(super) struct Desk {
    config: ClientConfig,
    timeout: Duration,
    pub client: Client,
    pub admin: Admin,
    pub user: UserName,
}

impl Desk {
    pub fn new(config: ClientConfig, timeout: Duration) -> anyhow::Result<Desk> {
        let (client, admin) = (Client::new(&config, timeout)?, Admin::new(&config, timeout)?);
        let user = match &admin.credentials().identity().role {
            Role::Operator(name) | Role::Auditor(name) => name.clone(),
            other => bail!(
                "the certificate is that of {other}; the back office needs an operator's or an auditor's"
            ),
        };
        Ok(Desk { config, timeout, client, admin, user })
    }

    pub fn may_act(&self) -> bool {
        matches!(self.admin.credentials().identity().role, Role::Operator(_))
    }
}

impl Connect for Desk {
    fn config(&self) -> anyhow::Result<ClientConfig> {
        Ok(self.config.clone())
    }

    fn timeout(&self) -> Duration {
        self.timeout
    }

    fn client(&self) -> anyhow::Result<Client> {
        Ok(self.client.clone())
    }
}
