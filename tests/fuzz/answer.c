/* Any lines as a program's answer. One that is accepted has only finite numbers, in order. */
#include "base/arena.h"
#include "em/external/protocol.h"
#include "tests/fuzz/input.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    Arena arena = {0};
    Error fault = {0};
    const Question question = {.wants_limit = size % 2 == 1};
    Answer answer;
    answer_begin(&answer);
    char *unread = arena_copy(&arena, (const char *)bytes, size, &fault);
    bool ok = true;
    while (ok && unread != NULL && !answer.is_whole) {
        ok = answer_read(&answer, &question, 1, strsep(&unread, "\n"), &fault);
    }
    require(ok || fault.message[0] != '\0');
    require(strnlen(answer.message, MAX_MESSAGE) < MAX_MESSAGE && !strchr(answer.message, '\033'));
    for (Quantity q = 0; ok && answer.is_whole && q < QUANTITY_COUNT; q++) {
        const Summary *summary = &answer.summary[q];
        require(!isinf(summary->mean) &&
                !(summary->quantile[LEVEL_LOWER] > summary->quantile[LEVEL_UPPER]));
    }
    arena_free(&arena);
    return 0;
}
