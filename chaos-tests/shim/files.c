/* The calls that change or sync a file. `sync_file_range` is left alone, since it promises nothing. */
#include "shim.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#define SAME_AS(name) __attribute__((alias(#name), visibility("default")))
#define AT_THE_CURSOR (-1)
#define LOCKS 1021

/* A change and its undo record are one step, and so are a sync and the record's end. */
static pthread_mutex_t locks[LOCKS];

struct access {
    struct statx file;
    /* Null unless it is a regular file on the disk. */
    pthread_mutex_t *lock;
};

bool describe(int descriptor, struct statx *file) {
    return statx(descriptor, "", AT_EMPTY_PATH, STATX_BASIC_STATS | STATX_BTIME, file) == 0;
}

static struct access begin(int descriptor) {
    struct access access = {0};
    if (!describe(descriptor, &access.file)) return access;
    mode_t mode = access.file.stx_mode;
    if (!(S_ISREG(mode) || S_ISDIR(mode)) || !is_on_the_disk(descriptor)) return access;
    if (panel->hung) panel->calls_held++;
    while (panel->hung) usleep(5000);
    if (S_ISDIR(mode)) return access;
    access.lock = &locks[access.file.stx_ino % LOCKS];
    pthread_mutex_lock(access.lock);
    if (!describe(descriptor, &access.file)) give_up("find a file's length");
    return access;
}

static long finish(const struct access *access, long result) {
    if (access->lock) pthread_mutex_unlock(access->lock);
    return result;
}

/* A full disk still lets a file be overwritten. */
static bool has_room(const struct access *access, uint64_t end) {
    if (!access->lock || !panel->full || end <= access->file.stx_size) return true;
    panel->writes_refused++;
    errno = ENOSPC;
    return false;
}

static bool may_write(int descriptor, const struct access *access, off_t offset, uint64_t length) {
    if (S_ISSOCK(access->file.stx_mode)) note_send(descriptor);
    if (!access->lock) return true;
    if (fcntl(descriptor, F_GETFL) & O_APPEND) offset = (off_t)access->file.stx_size;
    if (offset == AT_THE_CURSOR) offset = lseek(descriptor, 0, SEEK_CUR);
    uint64_t from = (uint64_t)offset;
    if (!has_room(access, from + length)) return false;
    undo_keep(descriptor, &access->file, from, from + length);
    return true;
}

EXPORTED ssize_t write(int descriptor, const void *bytes, size_t length) {
    struct access access = begin(descriptor);
    if (!may_write(descriptor, &access, AT_THE_CURSOR, length)) return finish(&access, -1);
    return finish(&access, syscall(SYS_write, descriptor, bytes, length));
}

EXPORTED ssize_t writev(int descriptor, const struct iovec *parts, int count) {
    uint64_t length = 0;
    for (int part = 0; part < count; part++) length += parts[part].iov_len;
    struct access access = begin(descriptor);
    if (!may_write(descriptor, &access, AT_THE_CURSOR, length)) return finish(&access, -1);
    return finish(&access, syscall(SYS_writev, descriptor, parts, count));
}

EXPORTED ssize_t pwrite(int descriptor, const void *bytes, size_t length, off_t offset) {
    struct access access = begin(descriptor);
    if (!may_write(descriptor, &access, offset, length)) return finish(&access, -1);
    return finish(&access, syscall(SYS_pwrite64, descriptor, bytes, length, offset));
}
ssize_t pwrite64(int, const void *, size_t, off64_t) SAME_AS(pwrite);

EXPORTED int ftruncate(int descriptor, off_t length) {
    struct access access = begin(descriptor);
    if (access.lock) undo_keep(descriptor, &access.file, (uint64_t)length, UINT64_MAX);
    return (int)finish(&access, syscall(SYS_ftruncate, descriptor, length));
}
int ftruncate64(int, off64_t) SAME_AS(ftruncate);

EXPORTED int fallocate(int descriptor, int mode, off_t offset, off_t length) {
    struct access access = begin(descriptor);
    uint64_t from = (uint64_t)offset, to = from + (uint64_t)length;
    bool erases = mode & (FALLOC_FL_PUNCH_HOLE | FALLOC_FL_ZERO_RANGE);
    if (!erases && !has_room(&access, to)) return (int)finish(&access, -1);
    if (access.lock) undo_keep(descriptor, &access.file, from, erases ? to : from);
    return (int)finish(&access, syscall(SYS_fallocate, descriptor, mode, offset, length));
}
int fallocate64(int, int, off64_t, off64_t) SAME_AS(fallocate);

EXPORTED int posix_fallocate(int descriptor, off_t offset, off_t length) {
    return fallocate(descriptor, 0, offset, length) == 0 ? 0 : errno;
}
int posix_fallocate64(int, off64_t, off64_t) SAME_AS(posix_fallocate);

static int sync_by(long call, int descriptor) {
    useconds_t delay = (useconds_t)panel->flush_delay_micros;
    if (delay && is_on_the_disk(descriptor) && !is_write_ahead_log(descriptor)) {
        panel->calls_held++;
        usleep(delay);
    }
    struct access access = begin(descriptor);
    /* Beforehand, since a name that is made while the folder is being synced may miss that sync. */
    if (S_ISDIR(access.file.stx_mode) && is_on_the_disk(descriptor)) names_synced(&access.file);
    long result = syscall(call, descriptor);
    if (access.lock && result == 0) {
        undo_clear(&access.file);
        panel->syncs++;
    }
    return (int)finish(&access, result);
}

EXPORTED int fsync(int descriptor) { return sync_by(SYS_fsync, descriptor); }
EXPORTED int fdatasync(int descriptor) { return sync_by(SYS_fdatasync, descriptor); }

/* After a power cut the test has a boot id of its own for the process. */
static bool is_boot_id(const char *path, char own[PATH_MAX]) {
    if (!control_dir || strcmp(path, "/proc/sys/kernel/random/boot_id") != 0) return false;
    snprintf(own, PATH_MAX, "%s/boot_id", control_dir);
    return access(own, F_OK) == 0;
}

/* A new file starts out unsynced and empty. That also covers what reaches it by calls that cannot be
 * replaced, such as the C library's own writes for `fwrite`. */
static int open_below(int folder, const char *path, int flags, va_list rest) {
    bool creates = (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE;
    mode_t mode = creates ? va_arg(rest, mode_t) : 0;
    char boot_id[PATH_MAX];
    if (is_boot_id(path, boot_id)) path = boot_id;
    if (!(flags & (O_CREAT | O_TRUNC))) return (int)syscall(SYS_openat, folder, path, flags, mode);

    bool is_new = faccessat(folder, path, F_OK, 0) != 0;
    struct change change = {""};
    if (is_new) change_begin(&change, folder, path, 0, NULL);
    int descriptor = change_end(&change, syscall(SYS_openat, folder, path, flags & ~O_TRUNC, mode));
    if (descriptor < 0) return descriptor;
    struct access access = begin(descriptor);
    if (access.lock && is_new) {
        undo_clear(&access.file);
        undo_keep(descriptor, &access.file, 0, 0);
    }
    finish(&access, 0);
    if ((flags & O_TRUNC) && S_ISREG(access.file.stx_mode) && ftruncate(descriptor, 0) != 0) {
        close(descriptor);
        return -1;
    }
    return descriptor;
}

EXPORTED int open(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    int descriptor = open_below(AT_FDCWD, path, flags, rest);
    va_end(rest);
    return descriptor;
}
int open64(const char *, int, ...) SAME_AS(open);

EXPORTED int openat(int folder, const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    int descriptor = open_below(folder, path, flags, rest);
    va_end(rest);
    return descriptor;
}
int openat64(int, const char *, int, ...) SAME_AS(openat);
