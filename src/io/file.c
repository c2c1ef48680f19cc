#include "io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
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

static int write_and_rename(const char *path, const struct stat *old, const void *bytes,
                            size_t length)
{
    char target[PATH_MAX], temporary[PATH_MAX + 32];
    if (old && realpath(path, target)) /* replace the file, not a link to it */
        path = target;
    if (old && access(path, W_OK) != 0)
        return errno;
    unsigned long long suffix = 0;
    if (getrandom(&suffix, sizeof suffix, 0) < 0)
        return errno;
    snprintf(temporary, sizeof temporary, "%s.%012llx.part", path, suffix >> 16);
    int file = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0)
        return errno;
    if (old)
        fchmod(file, old->st_mode & 0777);
    int error = write_and_close(file, bytes, length);
    if (!error && rename(temporary, path) != 0)
        error = errno;
    if (error)
        unlink(temporary);
    return error;
}

Status file_replace(Context *cx, const char *path, const void *bytes, size_t length)
{
    struct stat old;
    bool exists = stat(path, &old) == 0;
    int error;
    if (exists && !S_ISREG(old.st_mode)) {
        int file = open(path, O_WRONLY | O_CLOEXEC);
        error = file < 0 ? errno : write_and_close(file, bytes, length);
    } else {
        error = write_and_rename(path, exists ? &old : NULL, bytes, length);
    }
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
