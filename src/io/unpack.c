#include "io/unpack.h"

#define ZLIB_CONST
#include <bzlib.h>
#include <string.h>
#include <zlib.h>

enum { CHUNK = 1 << 16 };

typedef enum Progress { GOING, STREAM_ENDED, DAMAGED } Progress;

typedef struct Unpacker {
    bool is_gzip, is_open;
    z_stream gzip;
    bz_stream bzip2;
    const char *next, *end; /* of the input */
} Unpacker;

static bool is_gzip(const char *bytes, size_t length)
{
    return length >= 2 && memcmp(bytes, "\x1F\x8B", 2) == 0;
}

/* The letters of bzip2 could begin a text, so its first block's mark is checked too. */
bool unpack_is_needed(const char *bytes, size_t length)
{
    return is_gzip(bytes, length) ||
           (length >= 10 && memcmp(bytes, "BZh", 3) == 0 && memcmp(bytes + 4, "1AY&SY", 6) == 0);
}

static void close_stream(Unpacker *u)
{
    if (u->is_open && u->is_gzip)
        inflateEnd(&u->gzip);
    else if (u->is_open)
        BZ2_bzDecompressEnd(&u->bzip2);
    u->is_open = false;
}

static bool open_stream(Unpacker *u)
{
    enum { GZIP_ONLY = 16 + MAX_WBITS };
    return u->is_open = u->is_gzip ? inflateInit2(&u->gzip, GZIP_ONLY) == Z_OK
                                   : BZ2_bzDecompressInit(&u->bzip2, 0, 0) == BZ_OK;
}

static Progress step_gzip(Unpacker *u, unsigned given, char *chunk, size_t *made)
{
    z_stream *s = &u->gzip;
    s->next_in = (const Bytef *)u->next;
    s->avail_in = given;
    s->next_out = (Bytef *)chunk;
    s->avail_out = CHUNK;
    const int result = inflate(s, Z_NO_FLUSH);
    u->next = (const char *)s->next_in;
    *made = CHUNK - s->avail_out;
    return result == Z_STREAM_END ? STREAM_ENDED : result == Z_OK ? GOING : DAMAGED;
}

static Progress step_bzip2(Unpacker *u, unsigned given, char *chunk, size_t *made)
{
    bz_stream *s = &u->bzip2;
    s->next_in = (char *)u->next;
    s->avail_in = given;
    s->next_out = chunk;
    s->avail_out = CHUNK;
    const int result = BZ2_bzDecompress(s);
    u->next = s->next_in;
    *made = CHUNK - s->avail_out;
    if (result == BZ_STREAM_END)
        return STREAM_ENDED;
    return result == BZ_OK && (given > 0 || *made > 0) ? GOING : DAMAGED;
}

Status unpack(Context *cx, const char *name, const char *bytes, size_t length, size_t most,
              Buffer *out)
{
    __attribute__((cleanup(close_stream)))
    Unpacker u = {is_gzip(bytes, length), .next = bytes, .end = bytes + length};
    do {
        TRY(context_poll(cx));
        if (!u.is_open && !open_stream(&u))
            return FAIL(cx, STATUS_NO_MEMORY, "not enough memory");
        char chunk[CHUNK];
        size_t made;
        const unsigned given = (unsigned)MIN(u.end - u.next, CHUNK);
        const Progress progress = (u.is_gzip ? step_gzip : step_bzip2)(&u, given, chunk, &made);
        if (progress == DAMAGED)
            return FAIL(cx, STATUS_INVALID,
                        "cannot unpack all of %s, which is damaged or cut short", name);
        if (out->length + made > most)
            return FAIL(cx, STATUS_LIMIT,
                        "%s unpacks to more than the limit of %zu bytes; unpack it yourself", name,
                        most);
        buffer_add(out, chunk, made);
        TRY(arena_check(cx, out->arena));
        if (progress == STREAM_ENDED)
            close_stream(&u);
    } while (u.is_open || u.next < u.end);
    return STATUS_OK;
}
