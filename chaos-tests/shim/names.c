/* Undo records for names: a folder's new, changed and removed names last only once it is synced.
 *
 * Each change is a file in `names/FOLDER/`, named by its time, which the folder's sync removes. It has
 * three lines: the name, and for a rename the folder and name that it came from. What the name meant
 * before is kept as a hard link, in a file of the same name with `.old`. The removal of a folder is
 * taken to last at once.
 */
#include "shim.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

struct name {
    /* Empty unless the name is in a folder on the disk. */
    char folder[48];
    char leaf[NAME_MAX + 1];
};

static struct name find(int base, const char *path) {
    struct name name = {"", ""};
    char parent[PATH_MAX];
    if (!control_dir || snprintf(parent, sizeof parent, "%s", path) >= PATH_MAX) return name;
    for (size_t end = strlen(parent); end > 1 && parent[end - 1] == '/'; end--) parent[end - 1] = '\0';
    char *slash = strrchr(parent, '/');
    snprintf(name.leaf, sizeof name.leaf, "%.255s", slash ? slash + 1 : parent);
    if (slash) slash[1] = '\0';
    int folder = (int)syscall(SYS_openat, base, slash ? parent : ".", O_PATH | O_CLOEXEC);
    if (folder < 0) return name;
    struct statx about;
    if (is_on_the_disk(folder) && describe(folder, &about)) identify(&about, name.folder);
    close(folder);
    return name;
}

void change_begin(struct change *change, int base, const char *path, int from_base, const char *from_path) {
    int error = errno;
    struct name name = find(base, path), from = {"", ""};
    change->record[0] = '\0';
    if (name.folder[0]) {
        if (from_path) from = find(from_base, from_path);
        pthread_mutex_lock(&lock);
        struct timespec now;
        syscall(SYS_clock_gettime, CLOCK_MONOTONIC, &now);
        char folder[PATH_MAX - 32], old[PATH_MAX + 8], text[2 * sizeof name];
        snprintf(folder, sizeof folder, "%s/names/%s", control_dir, name.folder);
        syscall(SYS_mkdirat, AT_FDCWD, folder, 0700);
        snprintf(change->record, PATH_MAX, "%s/%020lld", folder, now.tv_sec * 1000000000LL + now.tv_nsec);
        snprintf(old, sizeof old, "%s.old", change->record);
        bool is_new = faccessat(base, path, F_OK, AT_SYMLINK_NOFOLLOW) != 0;
        /* A folder cannot be linked, and one that stays as it is needs no record. */
        if (is_new || syscall(SYS_linkat, base, path, AT_FDCWD, old, 0) == 0) {
            int length = snprintf(text, sizeof text, "%s\n%s\n%s\n", name.leaf, from.folder, from.leaf);
            int record = (int)syscall(SYS_openat, AT_FDCWD, change->record, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
            if (record < 0 || syscall(SYS_write, record, text, length) != length) give_up("record a name");
            close(record);
        }
    }
    errno = error;
}

int change_end(struct change *change, long result) {
    if (!change->record[0]) return (int)result;
    int error = errno;
    if (result < 0) {
        char old[PATH_MAX + 8];
        snprintf(old, sizeof old, "%s.old", change->record);
        syscall(SYS_unlinkat, AT_FDCWD, change->record, 0);
        syscall(SYS_unlinkat, AT_FDCWD, old, 0);
    }
    pthread_mutex_unlock(&lock);
    errno = error;
    return (int)result;
}

void names_synced(const struct statx *folder) {
    char identity[48], records[PATH_MAX], synced[PATH_MAX];
    identify(folder, identity);
    snprintf(records, sizeof records, "%s/names/%s", control_dir, identity);
    snprintf(synced, sizeof synced, "%s/names/synced", control_dir);
    pthread_mutex_lock(&lock);
    /* All at once, or a kill could leave a later change durable without an earlier one. */
    if (syscall(SYS_renameat2, AT_FDCWD, records, AT_FDCWD, synced, 0) != 0 && errno != ENOENT)
        syscall(SYS_renameat2, AT_FDCWD, records, AT_FDCWD, synced, RENAME_EXCHANGE);
    const char *emptied[] = {synced, records};
    for (int index = 0; index < 2; index++) {
        DIR *listing = opendir(emptied[index]);
        if (!listing) continue;
        for (struct dirent *entry; (entry = readdir(listing));)
            syscall(SYS_unlinkat, dirfd(listing), entry->d_name, 0);
        closedir(listing);
    }
    pthread_mutex_unlock(&lock);
}

EXPORTED int mkdirat(int base, const char *path, mode_t mode) {
    struct change change;
    change_begin(&change, base, path, 0, NULL);
    return change_end(&change, syscall(SYS_mkdirat, base, path, mode));
}

EXPORTED int linkat(int from_base, const char *from, int base, const char *path, int flags) {
    struct change change;
    change_begin(&change, base, path, 0, NULL);
    return change_end(&change, syscall(SYS_linkat, from_base, from, base, path, flags));
}

EXPORTED int unlinkat(int base, const char *path, int flags) {
    struct change change;
    change_begin(&change, base, path, 0, NULL);
    return change_end(&change, syscall(SYS_unlinkat, base, path, flags));
}

EXPORTED int renameat2(int from_base, const char *from, int base, const char *path, unsigned flags) {
    struct change change;
    change_begin(&change, base, path, from_base, from);
    return change_end(&change, syscall(SYS_renameat2, from_base, from, base, path, flags));
}

EXPORTED int mkdir(const char *path, mode_t mode) { return mkdirat(AT_FDCWD, path, mode); }
EXPORTED int link(const char *from, const char *path) { return linkat(AT_FDCWD, from, AT_FDCWD, path, 0); }
EXPORTED int unlink(const char *path) { return unlinkat(AT_FDCWD, path, 0); }
EXPORTED int rename(const char *from, const char *path) { return renameat2(AT_FDCWD, from, AT_FDCWD, path, 0); }
EXPORTED int renameat(int from_base, const char *from, int base, const char *path) {
    return renameat2(from_base, from, base, path, 0);
}
