//! An identity's certificate and key, kept up to date with their files.
//!
//! The files are read before each handshake, and every second after the first. A reading that does
//! not hold together, as between the writes of a new key and its certificate, changes nothing: the
//! last good one stays in force.

use std::fmt;
use std::sync::{Arc, Once};
use std::time::{Duration, SystemTime};

use tokio::sync::{Mutex, watch};

use super::material::{Contents, Material};
use super::{Identity, Serial, TlsError, TlsFiles};

/// How long a handshake waits for a slow disk before it goes on with what is in memory.
const RELOAD_PATIENCE: Duration = Duration::from_millis(200);
const RELOAD_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub struct Credentials(Arc<Shared>);

struct Shared {
    files: TlsFiles,
    identity: Identity,
    material: watch::Sender<Arc<Material>>,
    watching: Once,
    /// Held while a handshake reloads. It keeps the last failure, which is logged only once.
    reloading: Arc<Mutex<Option<TlsError>>>,
}

impl Credentials {
    /// An expired certificate loads, so that an agent can still serve its tables. Connecting with
    /// it fails, and says why.
    pub fn load(files: &TlsFiles) -> Result<Credentials, TlsError> {
        let material = Material::check(files, Contents::read(files)?)?;
        Ok(Credentials(Arc::new(Shared {
            files: files.clone(),
            identity: material.certificate.identity.clone(),
            material: watch::Sender::new(Arc::new(material)),
            watching: Once::new(),
            reloading: Arc::default(),
        })))
    }

    /// It never changes: files that name another are not taken.
    pub fn identity(&self) -> &Identity {
        &self.0.identity
    }

    /// When the first of its certificate, its intermediates and its root expires.
    pub fn expires_at(&self) -> SystemTime {
        let material = self.material();
        let own = material.certificate.expires_at;
        material.chain.expires_at().map_or(own, |chain| chain.min(own))
    }

    pub fn serial(&self) -> Serial {
        self.material().certificate.serial.clone()
    }

    /// Fails if the certificate in force, or an intermediate, has expired or is not valid yet.
    pub fn check_dates(&self) -> Result<(), TlsError> {
        let lapse = self.material().lapse();
        lapse.map_or(Ok(()), |cause| Err(TlsError::file(&self.0.files.certificate, cause)))
    }

    /// Reads the files now, blocking, and says whether they had changed.
    pub fn reload(&self) -> Result<bool, TlsError> {
        let Shared { files, identity, material, .. } = &*self.0;
        let (contents, old) = (Contents::read(files)?, self.material());
        if contents == old.contents {
            return Ok(false);
        }
        let new = Material::check(files, contents)?;
        if new.certificate.identity != *identity {
            let named = &new.certificate.identity;
            let cause = format!("it now names {named}, not {identity}; that takes a restart");
            return Err(TlsError::file(&files.certificate, cause));
        }
        if let (Some(lapse), None) = (new.lapse(), old.lapse()) {
            return Err(TlsError::file(&files.certificate, lapse));
        }
        tracing::info!(serial = %new.certificate.serial, "loaded changed TLS files");
        material.send_replace(Arc::new(new));
        Ok(true)
    }

    /// Resolves once the files in force are such that `differ` holds.
    pub(super) fn replaced<F: Fn(&Contents) -> bool + Send + Sync + 'static>(
        &self,
        differ: F,
    ) -> impl Future<Output = ()> + Send + Sync + use<F> {
        let this = self.clone();
        async move {
            let mut material = this.0.material.subscribe();
            // It cannot fail, since `this` holds the sender.
            drop(material.wait_for(|now| differ(&now.contents)).await);
        }
    }

    pub(super) async fn for_handshake(&self) -> Arc<Material> {
        self.0.watching.call_once(|| {
            let shared = Arc::downgrade(&self.0);
            tokio::spawn(async move {
                loop {
                    tokio::time::sleep(RELOAD_INTERVAL).await;
                    let Some(shared) = shared.upgrade() else { return };
                    Credentials(shared).refresh().await;
                }
            });
        });
        self.refresh().await;
        self.material()
    }

    async fn refresh(&self) {
        let reload = async {
            let (this, mut last) = (self.clone(), self.0.reloading.clone().lock_owned().await);
            tokio::task::spawn_blocking(move || {
                let failure = this.reload().err();
                if let Some(error) = failure.as_ref().filter(|_| failure != *last) {
                    tracing::warn!(%error, "keeping the TLS files that were loaded before");
                }
                *last = failure;
            })
            .await
        };
        if tokio::time::timeout(RELOAD_PATIENCE, reload).await.is_err() {
            tracing::debug!("the TLS files are slow to read; using those in memory");
        }
    }

    fn material(&self) -> Arc<Material> {
        self.0.material.borrow().clone()
    }
}

impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Credentials({})", self.identity())
    }
}
