#include "io/text.h"

#include "base/bounds.h"
#include "io/unpack.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LONG_RUN = 3 };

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

Status file_read_unpacked(Context *cx, Arena *arena, const char *path, char **bytes, size_t *length)
{
    TRY(file_read(cx, arena, path, bytes, length));
    if (!unpack_is_needed(*bytes, *length))
        return STATUS_OK;
    Buffer whole = {arena};
    TRY(unpack(cx, path, *bytes, *length, MAX_UNPACKED, &whole));
    *bytes = whole.bytes;
    *length = whole.length;
    return STATUS_OK;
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
                                     {"\x1F\x8B", 2, "compressed twice"}};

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
    bool failed =
        iconv(converter, &in, &length, &next, &room) == (size_t)-1 ||
        iconv(converter, NULL, NULL, &next, &room) == (size_t)-1; /* it may hold a letter back */
    iconv_close(converter);
    out->length = next - out->bytes;
    if (failed)
        return FAIL(cx, STATUS_INVALID,
                    "%s, line %zu: not valid %s; the file is cut short, or needs the option "
                    "encoding",
                    out->name, line_at_end(out->bytes, out->length), encoding);
    return STATUS_OK;
}

/* The length of the valid UTF-8 sequence that a byte above 127 begins, or 0. */
static size_t sequence_at(const unsigned char *s, size_t room)
{
    const size_t n = *s < 0xC2 ? 0 : *s < 0xE0 ? 2 : *s < 0xF0 ? 3 : *s < 0xF5 ? 4 : 0;
    for (size_t k = 1; k < n; k++)
        if (k >= room || (s[k] & 0xC0) != 0x80)
            return 0;
    return n;
}

void text_survey(const char *bytes, size_t length, Survey *survey)
{
    const unsigned char *s = (const unsigned char *)bytes;
    for (size_t i = 0, run = 0, valid_until = 0; i < length; i++) {
        run = s[i] < 0x80 ? 0 : run + 1;
        survey->high += run > 0;
        survey->in_runs += run == LONG_RUN ? LONG_RUN : run > LONG_RUN;
        if (run > 0 && i >= valid_until) {
            valid_until = i + sequence_at(s + i, length - i);
            ++*(valid_until > i ? &survey->sequences : &survey->stray);
        }
    }
}

Status text_guess(Context *cx, const char *name, const Survey *survey, bool *is_1252)
{
    *is_1252 = survey->stray > survey->sequences;
    if (*is_1252 && 2 * survey->in_runs > survey->high)
        return FAIL(cx, STATUS_INVALID,
                    "%s is neither UTF-8 nor Western text; set encoding, for instance to "
                    "\"WINDOWS-1251\", \"GB18030\" or \"SHIFT_JIS\"",
                    name);
    return STATUS_OK;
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
    if (!encoding) {
        Survey survey = {0};
        text_survey(bytes, length, &survey);
        TRY(text_guess(cx, name, &survey, &out->guessed_1252));
        encoding = out->guessed_1252 ? "WINDOWS-1252" : "UTF-8";
    }
    TRY(convert(cx, arena, bytes, length, encoding, out));
    return unify_line_ends(cx, out);
}

Status text_read(Context *cx, Arena *arena, const char *path, const char *encoding, Text *out)
{
    SCOPED_ARENA(scratch);
    char *bytes;
    size_t length;
    TRY(file_read_unpacked(cx, &scratch, path, &bytes, &length));
    return text_decode(cx, arena, path, bytes, length, encoding, out);
}
