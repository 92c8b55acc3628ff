/* Undo records: what it takes to put a file back as it was at its last sync.
 *
 * A record is named after the file's inode and birth, so it follows renames and hard links. It is a
 * head, then pieces: an offset, a length, and the bytes that were there. A piece is written before
 * the head counts it and before the file changes, so a kill at any moment leaves a usable record.
 */
#include "shim.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

struct head {
    /* Where the pieces end. Zero while the file has nothing unsynced. */
    uint64_t end;
    uint64_t synced_length;
};

/* These go straight to the kernel, past this library's own `open` and `pwrite`. */
static int open_directly(const char *path, int flags) {
    int descriptor = (int)syscall(SYS_openat, AT_FDCWD, path, flags | O_CLOEXEC, 0600);
    if (descriptor < 0) give_up("open a file for an undo record");
    return descriptor;
}

static void put(int record, const void *bytes, uint64_t length, uint64_t offset) {
    if (syscall(SYS_pwrite64, record, bytes, length, offset) != (long)length)
        give_up("write an undo record");
}

void identify(const struct statx *file, char identity[48]) {
    long long born = 0;
    if (file->stx_mask & STATX_BTIME)
        born = file->stx_btime.tv_sec * 1000000000LL + file->stx_btime.tv_nsec;
    snprintf(identity, 48, "%llu-%lld", file->stx_ino, born);
}

static int open_record(const struct statx *file) {
    char identity[48], path[PATH_MAX];
    identify(file, identity);
    snprintf(path, sizeof path, "%s/undo/%s", control_dir, identity);
    return open_directly(path, O_RDWR | O_CREAT);
}

static void add_pieces(int record, struct head *head, int descriptor, uint64_t from, uint64_t to) {
    char link[32], bytes[4096];
    /* The program's own descriptor may be for writing only. */
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    int source = open_directly(link, O_RDONLY);
    while (from < to) {
        uint64_t wanted = to - from < sizeof bytes ? to - from : sizeof bytes;
        ssize_t length = pread(source, bytes, wanted, (off_t)from);
        if (length < 0) give_up("read what is about to be overwritten");
        if (length == 0) break;
        uint64_t place[2] = {from, (uint64_t)length};
        put(record, place, sizeof place, head->end);
        put(record, bytes, place[1], head->end + sizeof place);
        head->end += sizeof place + place[1];
        from += place[1];
    }
    close(source);
}

/* Call it before the bytes in [from, to) or the file's length change. */
void undo_keep(int descriptor, const struct statx *file, uint64_t from, uint64_t to) {
    int record = open_record(file);
    struct head head = {0, 0};
    if (pread(record, &head, sizeof head, 0) < 0) give_up("read an undo record");
    if (head.end == 0) head = (struct head){sizeof head, file->stx_size};
    if (to > head.synced_length) to = head.synced_length;
    if (from < to) add_pieces(record, &head, descriptor, from, to);
    put(record, &head, sizeof head, 0);
    close(record);
}

void undo_clear(const struct statx *file) {
    int record = open_record(file);
    put(record, &(struct head){0, 0}, sizeof(struct head), 0);
    close(record);
}
