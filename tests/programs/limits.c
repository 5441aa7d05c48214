// What the manual says that this kernel does not do, it fails to do cleanly.
#include "tests/programs/pages.h"

#include <pthread.h>
#include <sys/socket.h>

GUEST_CASE(data_can_be_executed)
{
    static unsigned char return_42[] = {0xB8, 42, 0, 0, 0, 0xC3};
    CHECK_THAT(((int (*)(void))return_42)(), ==, 42);
}

CASE(a_write_only_page_can_be_read)
{
    volatile char *bytes = mmap(NULL, PAGE, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(bytes != MAP_FAILED);
    CHECK_THAT(bytes[0], ==, 0);
}

static void *do_nothing(void *argument)
{
    return argument;
}

GUEST_CASE(threads_and_sockets_are_refused)
{
    pthread_t thread;
    CHECK_THAT(pthread_create(&thread, NULL, do_nothing, NULL), ==, ENOSYS);
    CHECK_ERROR(socket(AF_UNIX, SOCK_STREAM, 0), ENOSYS);
    CHECK_ERROR(socket(AF_UNIX, SOCK_STREAM, 0), ENOSYS);
}

RUN_CASES
