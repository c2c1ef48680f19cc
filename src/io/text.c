#include "io/text.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static Status read_all(Context *cx, Arena *arena, const char *path, int file, char **bytes,
                       size_t *length)
{
    struct stat facts;
    if (fstat(file, &facts) != 0 || !(S_ISREG(facts.st_mode) || S_ISFIFO(facts.st_mode)))
        return FAIL(cx, STATUS_IO, "cannot read %s: it is not a file", path);
    *bytes = NULL;
    *length = 0;
    for (;;) {
        size_t room = (size_t)facts.st_size > *length ? facts.st_size - *length : 1 << 16;
        *bytes = arena_reserve(arena, *bytes, *length + room, 1);
        TRY(arena_check(cx, arena));
        TRY(context_poll(cx));
        ssize_t got = read(file, *bytes + *length, room);
        if (got == 0)
            return STATUS_OK;
        if (got < 0 && errno != EINTR)
            return FAIL(cx, STATUS_IO, "cannot read %s: %s", path, strerror(errno));
        *length += MAX(got, 0);
    }
}

Status file_read(Context *cx, Arena *arena, const char *path, char **bytes, size_t *length)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return FAIL(cx, STATUS_IO, "cannot read %s: %s", path, strerror(errno));
    Status status = read_all(cx, arena, path, file, bytes, length);
    close(file);
    return status;
}

typedef struct Signature {
    const char *bytes;
    size_t length;
    const char *meaning;
} Signature;

static const Signature MARKS[] = {{"\xEF\xBB\xBF", 3, "UTF-8"},
                                  {"\xFF\xFE\0\0", 4, "UTF-32LE"},
                                  {"\0\0\xFE\xFF", 4, "UTF-32BE"},
                                  {"\xFF\xFE", 2, "UTF-16LE"},
                                  {"\xFE\xFF", 2, "UTF-16BE"}};

static const Signature NOT_TEXT[] = {{"PK\3\4", 4, "a workbook or a zip archive"},
                                     {"\xD0\xCF\x11\xE0", 4, "a workbook"},
                                     {"\x1F\x8B", 2, "compressed with gzip"}};

static const Signature *recognize(const Signature *signatures, size_t n, const char *bytes,
                                  size_t length)
{
    for (size_t i = 0; i < n; i++)
        if (length >= signatures[i].length &&
            memcmp(bytes, signatures[i].bytes, signatures[i].length) == 0)
            return &signatures[i];
    return NULL;
}

static const char *unmarked_utf16(const char *bytes, size_t length)
{
    size_t zeros[2] = {0, 0}, n = MIN(length, (size_t)512);
    for (size_t i = 0; i < n; i++)
        zeros[i % 2] += bytes[i] == 0;
    if (MAX(zeros[0], zeros[1]) * 4 <= n || MIN(zeros[0], zeros[1]) * 16 > n)
        return NULL;
    return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

static size_t line_at_end(const char *bytes, size_t length)
{
    size_t line = 1;
    for (size_t i = 0; i < length; i++)
        line += bytes[i] == '\n';
    return line;
}

static Status convert(Context *cx, Arena *arena, const char *bytes, size_t length,
                      const char *encoding, Text *out)
{
    size_t room = 3 * length + 8;
    char *in = (char *)bytes, *next = out->bytes = NEW(arena, char, room + 1);
    TRY(arena_check(cx, arena));
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return FAIL(cx, STATUS_INVALID, "unknown encoding \"%s\"", encoding);
    bool failed = iconv(converter, &in, &length, &next, &room) == (size_t)-1;
    iconv_close(converter);
    out->length = next - out->bytes;
    if (failed)
        return FAIL(cx, STATUS_INVALID,
                    "%s, line %zu: not valid %s; the file is cut short, or needs the option "
                    "encoding",
                    out->name, line_at_end(out->bytes, out->length), encoding);
    return STATUS_OK;
}

/* A file that has shown some UTF-8 before its first bad byte is damaged, not in a code page. */
static bool is_ascii(const char *bytes, size_t length)
{
    while (length > 0 && (unsigned char)bytes[length - 1] < 0x80)
        length--;
    return length == 0;
}

static Status unify_line_ends(Context *cx, Text *text)
{
    char *s = text->bytes;
    size_t n = 0, end = text->length;
    if (end > 0 && s[end - 1] == '\x1A') /* DOS marks the end of a file */
        end--;
    s[end] = '\0';
    for (size_t i = 0; i < end; i++) {
        if (s[i] == '\0')
            return FAIL(cx, STATUS_INVALID, "%s, line %zu: a zero byte; this is not a text file",
                        text->name, line_at_end(s, n));
        if (s[i] != '\r')
            s[n++] = s[i];
        else if (s[i + 1] != '\n')
            s[n++] = '\n';
    }
    s[text->length = n] = '\0';
    return STATUS_OK;
}

Status text_decode(Context *cx, Arena *arena, const char *name, const char *bytes, size_t length,
                   const char *encoding, Text *out)
{
    *out = (Text){.name = name};
    const Signature *signature = recognize(NOT_TEXT, COUNT_OF(NOT_TEXT), bytes, length);
    if (signature)
        return FAIL(cx, STATUS_INVALID, "%s is %s; save or unpack it as plain text first", name,
                    signature->meaning);
    while ((signature = recognize(MARKS, COUNT_OF(MARKS), bytes, length))) {
        encoding = signature->meaning;
        bytes += signature->length;
        length -= signature->length;
    }
    encoding = encoding ? encoding : unmarked_utf16(bytes, length);
    Status status = convert(cx, arena, bytes, length, encoding ? encoding : "UTF-8", out);
    if (status == STATUS_INVALID && !encoding && is_ascii(out->bytes, out->length)) {
        out->guessed_1252 = true;
        status = convert(cx, arena, bytes, length, "WINDOWS-1252", out);
    }
    TRY(status);
    return unify_line_ends(cx, out);
}

Status text_read(Context *cx, Arena *arena, const char *path, const char *encoding, Text *out)
{
    SCOPED_ARENA(scratch);
    char *bytes;
    size_t length;
    TRY(file_read(cx, &scratch, path, &bytes, &length));
    return text_decode(cx, arena, path, bytes, length, encoding, out);
}
