/* A library for LD_PRELOAD that gives one process a disk that can fail and a clock that can jump.
 *
 * SIGKILL cannot show that a program syncs, since the kernel keeps what it wrote. So this library
 * keeps an undo record for each file below PITLINK_SHIM_DATA, which a sync empties, and after a
 * kill `src/disk/mod.rs` plays the records back. It finds the records and the switches in the folder
 * PITLINK_SHIM_CONTROL. Without those variables it changes nothing.
 */
#ifndef PITLINK_SHIM_H
#define PITLINK_SHIM_H

#define _GNU_SOURCE
#undef _FORTIFY_SOURCE
#include <limits.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/stat.h>

#define EXPORTED __attribute__((visibility("default")))

/* The file `panel`, shared with the test. `Slot` in `src/disk/mod.rs` has the same order. */
struct panel {
    /* Set by the test. */
    _Atomic int64_t full, hung, flush_delay_micros, clock_shift_nanos;
    /* Counted here. */
    _Atomic int64_t syncs, writes_refused, calls_held, sends_at_once, sends_under_nagle;
    /* Set, and counted. Below zero a lookup fails. */
    _Atomic int64_t lookup_delay_micros, lookups_spoilt;
};

extern struct panel *panel;
extern const char *control_dir;

/* Ends the process: a shim that goes on without its records would fake a result. */
_Noreturn void give_up(const char *what);

/* Whether `descriptor` is open on something below the data folder. */
bool is_on_the_disk(int descriptor);

/* Whether it is open on one of RocksDB's write-ahead files. */
bool is_write_ahead_log(int descriptor);

/* Counts a send by whether its socket has TCP_NODELAY. Ignores all but TCP sockets. */
void note_send(int descriptor);

bool describe(int descriptor, struct statx *file);

/* By inode and birth, so that it follows renames and hard links. */
void identify(const struct statx *file, char identity[48]);

/* Around a call that changes what `path` names. `from_path` is null but for a rename. */
struct change {
    char record[PATH_MAX];
};
void change_begin(struct change *change, int base, const char *path, int from_base, const char *from_path);
int change_end(struct change *change, long result);
void names_synced(const struct statx *folder);

/* Each of these needs the file's lock. */
void undo_keep(int descriptor, const struct statx *file, uint64_t from, uint64_t to);
void undo_clear(const struct statx *file);

#endif
