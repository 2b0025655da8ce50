/* Process 1 of the emulated machine: runs one program, reports how it ended and switches off.
 *
 * /argv and /envp hold its arguments and environment, each string ended by a zero byte.
 * Serial port 0 is the kernel's console; 1 and 2 carry the program's two streams, 3 its status. */

#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/io.h>
#include <sys/mount.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

enum { BOCHS_SHUTDOWN_PORT = 0x8900 };

static char **read_strings(const char *path) {
    FILE *file = fopen(path, "re");
    if (!file) err(1, "%s", path);
    char **list = NULL;
    for (size_t n = 0;; n++) {
        list = reallocarray(list, n + 1, sizeof *list);
        if (!list) err(1, "%s", path);
        size_t capacity = 0;
        list[n] = NULL;
        if (getdelim(&list[n], &capacity, 0, file) < 0) {
            list[n] = NULL;
            return list;
        }
    }
}

static int open_port(const char *path) {
    struct termios mode;
    int port = open(path, O_WRONLY | O_NOCTTY | O_CLOEXEC);
    if (port < 0 || tcgetattr(port, &mode)) err(1, "%s", path);
    cfmakeraw(&mode);
    cfsetspeed(&mode, B115200);
    if (tcsetattr(port, TCSANOW, &mode)) err(1, "%s", path);
    return port;
}

/* Copies a new pipe to a port. A program that wrote to the port itself would take it for a
 * terminal and colour its output. */
static pid_t relay(int port, int *write_end) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC)) err(1, "pipe");
    pid_t child = fork();
    if (child < 0) err(1, "fork");
    if (child == 0) {
        close(ends[1]);
        char bytes[4096];
        for (ssize_t n; (n = read(ends[0], bytes, sizeof bytes)) > 0;)
            if (write(port, bytes, n) != n) err(1, "serial port");
        _exit(tcdrain(port) != 0);
    }
    close(ends[0]);
    *write_end = ends[1];
    return child;
}

int main(void) {
    if (mount("dev", "/dev", "devtmpfs", 0, NULL)) err(1, "/dev");
    if (mount("proc", "/proc", "proc", 0, NULL)) err(1, "/proc");
    char **argv = read_strings("/argv"), **envp = read_strings("/envp");
    int out, errors;
    pid_t out_relay = relay(open_port("/dev/ttyS1"), &out);
    pid_t error_relay = relay(open_port("/dev/ttyS2"), &errors);

    pid_t program = fork();
    if (program < 0) err(1, "fork");
    if (program == 0) {
        if (dup2(open("/dev/null", O_RDONLY), 0) < 0 || dup2(out, 1) < 0 || dup2(errors, 2) < 0) err(126, "dup2");
        execve(argv[0], argv, envp);
        err(126, "%s", argv[0]);
    }
    int status;
    if (waitpid(program, &status, 0) < 0) err(1, "waitpid");
    if (WIFSIGNALED(status)) dprintf(errors, "bochs-runner: killed by signal %d\n", WTERMSIG(status));
    close(out);
    close(errors);
    waitpid(out_relay, NULL, 0);
    waitpid(error_relay, NULL, 0);

    int report = open_port("/dev/ttyS3");
    dprintf(report, "%d\n", WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status));
    tcdrain(report);
    if (ioperm(BOCHS_SHUTDOWN_PORT, 1, 1)) err(1, "ioperm");
    for (const char *c = "Shutdown"; *c; c++) outb(*c, BOCHS_SHUTDOWN_PORT);
    return 1;
}
