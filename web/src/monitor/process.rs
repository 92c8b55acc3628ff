//! The figures that nodes and agents have in common: build, memory, disk and certificate.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, SystemTime};

use pitlink_ledger::Level;
use pitlink_proto::tls::Credentials;
use tokio::sync::Semaphore;

use super::{PART_PATIENCE, Scrape, log_queue};

/// Linux reports processor time in hundredths of a second, whatever its own tick.
const TICK: Duration = Duration::from_millis(10);

pub struct Process {
    started_at: SystemTime,
    data_dir: PathBuf,
    credentials: Credentials,
    /// A disk that hangs holds one thread, and not one for each scrape.
    disk_turn: Arc<Semaphore>,
}

impl Process {
    pub fn new(data_dir: PathBuf, credentials: Credentials) -> Process {
        let disk_turn = Arc::new(Semaphore::new(1));
        Process { started_at: SystemTime::now(), data_dir, credentials, disk_turn }
    }

    /// A figure that cannot be had is left out.
    pub async fn report(&self, scrape: &mut Scrape) {
        let version = [env!("CARGO_PKG_VERSION").to_owned()];
        scrape.gauges("pitlink_build_info", "Always 1.", ["version"], [(version, true)]);
        scrape.gauge(
            "pitlink_newest_rules_level",
            "The last rules level that this build has.",
            Level::NEWEST.0,
        );
        scrape.gauge(
            "pitlink_certificate_expiry_timestamp_seconds",
            "When the first of the certificate in use, its intermediates and its root expires.",
            self.credentials.expires_at(),
        );
        scrape.counter(
            "pitlink_log_lines_dropped_total",
            "Log lines that were dropped, since standard error was not being read.",
            log_queue::DROPPED.load(Ordering::Relaxed),
        );
        scrape.gauge("process_start_time_seconds", "When the process started.", self.started_at);
        if let Some(bytes) = resident_bytes() {
            scrape.gauge("process_resident_memory_bytes", "Resident memory.", bytes);
        }
        if let Some(used) = processor_time() {
            scrape.counter("process_cpu_seconds_total", "User and system processor time.", used);
        }
        if let Ok(files) = fs::read_dir("/proc/self/fd") {
            scrape.gauge("process_open_fds", "Open file descriptors.", files.count());
        }
        if let Ok(Some(disk)) = tokio::time::timeout(PART_PATIENCE, self.disk()).await {
            let bytes = |blocks: u64| blocks.saturating_mul(disk.f_frsize);
            let (free, size) = (bytes(disk.f_bavail), bytes(disk.f_blocks));
            scrape.gauge("pitlink_disk_free_bytes", "Room left on the data folder's disk.", free);
            scrape.gauge("pitlink_disk_size_bytes", "Size of the data folder's disk.", size);
        }
    }

    /// For a process that keeps data.
    pub fn report_data(damaged: bool, scrubbed_at: Option<SystemTime>, scrape: &mut Scrape) {
        scrape.gauge("pitlink_data_damaged", "Whether it is out of service for its data.", damaged);
        scrape.gauge(
            "pitlink_scrub_passed_timestamp_seconds",
            "When a scrub last found all its data sound, or 0.",
            scrubbed_at.unwrap_or(SystemTime::UNIX_EPOCH),
        );
    }

    async fn disk(&self) -> Option<rustix::fs::StatVfs> {
        let (turn, dir) = (self.disk_turn.clone().acquire_owned().await, self.data_dir.clone());
        let asking = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            rustix::fs::statvfs(dir)
        });
        asking.await.ok()?.ok()
    }
}

fn resident_bytes() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let figure = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    figure.split_whitespace().next()?.parse::<u64>().ok()?.checked_mul(1_024)
}

fn processor_time() -> Option<Duration> {
    let stat = fs::read_to_string("/proc/self/stat").ok()?;
    // The command's name may hold spaces. User and system time are the 12th and 13th after it.
    let times = stat.rsplit_once(')')?.1.split_whitespace().skip(11).take(2);
    times.map(|ticks| TICK.checked_mul(ticks.parse().ok()?)).sum()
}
