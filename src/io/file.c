#include "io/file.h"

#include "base/linux.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Closes the file, and returns 0 or the first errno. */
static int write_and_close(int file, const char *bytes, size_t length)
{
    int error = 0;
    while (length > 0 && !error) {
        ssize_t done = write(file, bytes, length);
        if (done < 0 && errno != EINTR)
            error = errno;
        bytes += MAX(done, 0);
        length -= MAX(done, 0);
    }
    if (!error && fsync(file) != 0 && errno != EINVAL) /* devices and pipes cannot be synced */
        error = errno;
    if (close(file) != 0 && !error)
        error = errno;
    return error;
}

static int write_in_place(const char *path, const void *bytes, size_t length)
{
    int file = open(path, O_WRONLY | O_TRUNC | O_CLOEXEC);
    return file < 0 ? errno : write_and_close(file, bytes, length);
}

/* Where any symbolic links lead, whether or not a file is there yet. Returns 0 or an errno. */
static int follow_links(const char *path, char target[PATH_MAX])
{
    enum { MOST_LINKS = 40 };
    if (snprintf(target, PATH_MAX, "%s", path) >= PATH_MAX)
        return ENAMETOOLONG;
    for (int k = 0; k < MOST_LINKS; k++) {
        char next[PATH_MAX] = "";
        const ssize_t length = readlink(target, next, sizeof next - 1);
        if (length < 0)
            return 0;
        const char *slash = strrchr(target, '/');
        const size_t kept = slash && *next != '/' ? slash + 1 - target : 0;
        if (kept + length >= PATH_MAX)
            return ENAMETOOLONG;
        memcpy(target + kept, next, length + 1);
    }
    return ELOOP;
}

static int write_and_rename(const char *path, const struct stat *old, const void *bytes,
                            size_t length)
{
    char temporary[PATH_MAX + 32];
    uint64_t suffix = 0;
    if ((old && access(path, W_OK) != 0) || !linux_random_bits(&suffix))
        return errno;
    snprintf(temporary, sizeof temporary, "%s.%012llx.part", path,
             (unsigned long long)suffix >> 16);
    int file = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0)
        return errno;
    const bool can_stand_in =
        !old || (old->st_nlink == 1 && fchown(file, old->st_uid, old->st_gid) == 0 &&
                 fchmod(file, old->st_mode & 0777) == 0);
    int error = write_and_close(file, bytes, length);
    if (!error && can_stand_in && rename(temporary, path) == 0)
        return 0;
    error = !error && can_stand_in ? errno : error;
    unlink(temporary);
    return error ? error : write_in_place(path, bytes, length);
}

Status file_replace(Context *cx, const char *path, const void *bytes, size_t length)
{
    char target[PATH_MAX];
    struct stat old;
    const bool exists = stat(path, &old) == 0;
    int error;
    if (exists && !S_ISREG(old.st_mode))
        error = write_in_place(path, bytes, length);
    else if (!(error = follow_links(path, target)))
        error = write_and_rename(target, exists ? &old : NULL, bytes, length);
    return error ? FAIL(cx, STATUS_IO, "cannot write %s: %s", path, strerror(error)) : STATUS_OK;
}

Status file_make_folder(Context *cx, const char *path)
{
    char part[PATH_MAX];
    size_t length = strlen(path);
    int error = length == 0 ? ENOENT : length >= sizeof part ? ENAMETOOLONG : 0;
    for (size_t end = 1; end <= length && !error; end++) {
        if (end < length && path[end] != '/')
            continue;
        snprintf(part, sizeof part, "%.*s", (int)end, path);
        struct stat facts;
        if (mkdir(part, 0777) != 0 && (error = errno) && stat(part, &facts) == 0)
            error = S_ISDIR(facts.st_mode) ? 0 : ENOTDIR;
    }
    return error ? FAIL(cx, STATUS_IO, "cannot make the folder %s: %s", path, strerror(error))
                 : STATUS_OK;
}

void buffer_add(Buffer *buffer, const void *bytes, size_t length)
{
    buffer->bytes = arena_reserve(buffer->arena, buffer->bytes, buffer->length + length + 1, 1);
    if (buffer->arena->failed)
        return;
    memcpy(buffer->bytes + buffer->length, bytes, length);
    buffer->length += length;
}

void buffer_add_text(Buffer *buffer, const char *text)
{
    buffer_add(buffer, text, strlen(text));
}
