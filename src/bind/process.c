/* What studies need of the system: hashes, durable appends and worker processes. */
#include "bind/bind.h"

#include "base/linux.h"

#include <cblas.h>
#include <cholmod.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <gsl/gsl_version.h>
#include <jansson.h>
#include <nettle/sha2.h>
#include <nettle/version.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static FILE *file_check(lua_State *L, int index)
{
    luaL_Stream *stream = luaL_checkudata(L, index, LUA_FILEHANDLE);
    luaL_argcheck(L, stream->closef, index, "closed");
    return stream->f;
}

/* sha256(text or open file) -> hexadecimal */
static int sha256(lua_State *L)
{
    struct sha256_ctx hash;
    sha256_init(&hash);
    uint8_t bytes[1 << 14];
    if (lua_type(L, 1) == LUA_TSTRING) {
        sha256_update(&hash, lua_rawlen(L, 1), (const uint8_t *)lua_tostring(L, 1));
    } else {
        FILE *file = file_check(L, 1);
        for (size_t n; (n = fread(bytes, 1, sizeof bytes, file)) > 0;) {
            bind_check(L, context_poll(bind_context(L)));
            sha256_update(&hash, n, bytes);
        }
    }
#if NETTLE_VERSION_MAJOR >= 4
    sha256_digest(&hash, bytes);
#else
    sha256_digest(&hash, SHA256_DIGEST_SIZE, bytes);
#endif
    char text[2 * SHA256_DIGEST_SIZE + 1];
    for (size_t i = 0; i < SHA256_DIGEST_SIZE; i++)
        snprintf(text + 2 * i, 3, "%02x", bytes[i]);
    lua_pushstring(L, text);
    return 1;
}

/* sync(file) -> true, or nil and why not */
static int sync_file(lua_State *L)
{
    FILE *file = file_check(L, 1);
    return luaL_fileresult(L, fflush(file) == 0 && fsync(fileno(file)) == 0, NULL);
}

static void close_folder(void *folder)
{
    if (*(DIR **)folder)
        closedir(*(DIR **)folder);
}

/* list(folder) -> the names in it */
static int list(lua_State *L)
{
    const char *path = luaL_checkstring(L, 1);
    Handle *handle = handle_new(L, "folder", sizeof(DIR *), 0);
    lua_toclose(L, -1);
    handle->close = close_folder;
    DIR *folder = *(DIR **)handle->object = opendir(path);
    if (!folder)
        bind_fail(L, "cannot list %s: %s", path, strerror(errno));
    lua_newtable(L);
    lua_Integer n = 0;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        lua_pushstring(L, entry->d_name);
        lua_rawseti(L, -2, ++n);
    }
    return 1;
}

static void end_worker(void *worker)
{
    pid_t pid = *(pid_t *)worker;
    if (pid > 0 && kill(pid, SIGKILL) == 0)
        waitpid(pid, NULL, 0);
}

/* spawn(arguments, "NAME=value") -> worker, which is ended if it is closed while running
 *
 * Runs this program afresh. It neither reads nor prints. */
static int spawn(lua_State *L)
{
    const char *setting = luaL_checkstring(L, 2);
    Handle *handle = handle_new(L, "worker", sizeof(pid_t), 0);
    const char **arguments = strings_check(L, &handle->arena, 1, lua_rawlen(L, 1) + 1);
    size_t n = 0;
    while (environ[n])
        n++;
    const char **environment = BIND_NEW(L, &handle->arena, const char *, n + 2);
    environment[0] = setting;
    memcpy(environment + 1, environ, n * sizeof *environ);

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    int error = posix_spawn(handle->object, LINUX_PROGRAM, &actions, NULL, (char **)arguments,
                            (char **)environment);
    posix_spawn_file_actions_destroy(&actions);
    if (error)
        bind_fail(L, "cannot start a worker: %s; use fewer jobs", strerror(error));
    handle->close = end_worker;
    return 1;
}

/* wait(worker, seconds) -> nothing if it still runs; or its exit status, or minus its signal */
static int wait_for(lua_State *L)
{
    pid_t *pid = handle_check(L, 1, "worker");
    int status = 0;
    for (int pauses = (int)(200 * luaL_checknumber(L, 2)); waitpid(*pid, &status, WNOHANG) == 0;
         pauses--) {
        bind_check(L, context_poll(bind_context(L)));
        if (pauses <= 0)
            return 0;
        nanosleep(&(struct timespec){0, 5000000}, NULL);
    }
    *pid = 0;
    lua_pushinteger(L, WIFSIGNALED(status) ? -WTERMSIG(status) : WEXITSTATUS(status));
    return 1;
}

static int own_id(lua_State *L)
{
    lua_pushinteger(L, getpid());
    return 1;
}

/* follow(parent) -> whether that is still our parent; we are then killed when it dies */
static int follow(lua_State *L)
{
    lua_pushboolean(L, linux_die_with_parent() && getppid() == luaL_checkinteger(L, 1));
    return 1;
}

/* libraries() -> their versions, by name */
static int libraries(lua_State *L)
{
    int cholmod[3];
    cholmod_version(cholmod);
    lua_newtable(L);
    set_string(L, "lua", LUA_RELEASE);
    set_string(L, "gsl", gsl_version);
    set_string(L, "openblas", openblas_get_config());
    set_string(L, "jansson", jansson_version_str());
    set_string(L, "compiler", __VERSION__);
    lua_pushfstring(L, "%d.%d.%d", cholmod[0], cholmod[1], cholmod[2]);
    lua_setfield(L, -2, "cholmod");
    return 1;
}

const luaL_Reg bind_process[] = {{"sha256", sha256}, {"sync", sync_file},      {"list", list},
                                 {"spawn", spawn},   {"wait", wait_for},       {"id", own_id},
                                 {"follow", follow}, {"libraries", libraries}, {NULL, NULL}};
