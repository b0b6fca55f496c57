/* Uses all of C's malloc, from threads and children, and prints "sound" if it held.
 * Sizes from 7001 up mark each kind of request, so that a recording can be checked. */
#include <assert.h>
#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static void fill_grow_and_free(char *payload, size_t size, size_t alignment) {
    assert(payload != NULL && (uintptr_t)payload % alignment == 0);
    size_t usable = malloc_usable_size(payload);
    assert(usable >= size);
    memset(payload, 'x', usable);
    payload[size - 1] = '\0';
    for (size_t more = 1; more < 20000; more = 3 * more + 8) {
        char *grown = realloc(payload, size + 100 + more);
        assert(grown != NULL && (uintptr_t)grown % 16 == 0 && strspn(grown, "x") == size - 1);
        payload = grown;
    }
    free(payload);
}

static void use_every_function(void) {
    for (size_t alignment = 16; alignment <= 4096; alignment *= 2) {
        void *payload = NULL;
        int status = posix_memalign(&payload, alignment, 7001);
        assert(status == 0);
        fill_grow_and_free(payload, 7001, alignment);
        fill_grow_and_free(aligned_alloc(alignment, 7002), 7002, alignment);
        char *zeros = calloc(47, 149); /* 7003 */
        assert(zeros != NULL && zeros[0] == 0 && memcmp(zeros, zeros + 1, 7002) == 0);
        fill_grow_and_free(zeros, 7003, 16);
    }
    fill_grow_and_free(valloc(7004), 7004, 4096);
    volatile size_t half = SIZE_MAX / 2 + 2;
    void *wrapped = calloc(half, 2);
    void *huge = malloc(2 * half - 9);
    assert(wrapped == NULL && huge == NULL && errno == ENOMEM);
}

static void *churn(void *mark) {
    for (int i = 0; i < 2000; i++) {
        char *payload = malloc(7005);
        assert(payload != NULL);
        memset(payload, *(char *)mark, 7005);
        assert(memcmp(payload, payload + 1, 7004) == 0 && payload[0] == *(char *)mark);
        free(payload);
    }
    return NULL;
}

/* Another thread may hold the allocator's lock at this moment. */
static void use_a_child(void) {
    void *inherited = malloc(50);
    if (fork() == 0) {
        free(inherited);
        free(malloc(7006));
        _exit(0);
    }
    int status = 1;
    wait(&status);
    assert(status == 0);
    free(inherited);
}

int main(int argc, char **argv) {
    use_every_function();
    pthread_t threads[4];
    for (int i = 0; i < 4; i++) {
        pthread_create(&threads[i], NULL, churn, &"abcd"[i]);
    }
    for (int i = 0; i < 5; i++) {
        use_a_child();
    }
    for (int i = 0; i < 4; i++) {
        pthread_join(threads[i], NULL);
    }
    if (argc > 1 && strcmp(argv[1], "large") == 0) {
        char *large = malloc((size_t)1 << 30);
        assert(large != NULL);
        large[((size_t)1 << 30) - 1] = 1;
        free(large);
    }
    puts("sound");
    return 0;
}
