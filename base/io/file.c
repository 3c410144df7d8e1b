#include "base/io/file.h"

#include "base/os/process.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static bool read_bytes(const char *path, Text *bytes, Error *error)
{
    FILE *file = fopen(path, "rb");
    if (file == NULL) {
        return FAIL_INPUT(error, "%s: cannot open it (%s); check the name and the folder", path,
                          strerror(errno));
    }
    char block[4096];
    size_t got = 0;
    while (bytes->length <= FILE_MAX_BYTES && !bytes->failed &&
           (got = fread(block, 1, sizeof block, file)) > 0) {
        text_append(bytes, block, got);
    }
    const int cause = ferror(file) ? errno : 0;
    if (fclose(file) != 0 || cause != 0) {
        return FAIL_INPUT(error, "%s: cannot read it (%s); name a text file", path,
                          strerror(cause != 0 ? cause : errno));
    }
    if (bytes->length > FILE_MAX_BYTES) {
        return FAIL_INPUT(error, "%s: larger than the limit of %d MB; is it the right file?", path,
                          FILE_MAX_BYTES >> 20);
    }
    return text_check(bytes, error);
}

/* By the byte-order mark, or else by where the zero bytes of Latin letters fall. */
static const char *guess_encoding(const Text *bytes)
{
    const char *b = text_string(bytes);
    if (bytes->length < 4) {
        return "UTF-8";
    }
    if (memcmp(b, "\xFF\xFE\0\0", 4) == 0 || memcmp(b, "\0\0\xFE\xFF", 4) == 0) {
        return "UTF-32";
    }
    size_t zeros[2] = {0};
    for (size_t i = 0; i < bytes->length; i++) {
        zeros[i % 2] += b[i] == 0 ? 1 : 0;
    }
    if (memcmp(b, "\xFF\xFE", 2) == 0 || zeros[1] > bytes->length / 8 + zeros[0]) {
        return "UTF-16LE";
    }
    if (memcmp(b, "\xFE\xFF", 2) == 0 || zeros[0] > bytes->length / 8 + zeros[1]) {
        return "UTF-16BE";
    }
    return "UTF-8";
}

/* `out` has room for three bytes per byte read, and a terminator. */
static bool decode(const Text *bytes, const char *encoding, char *out)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return false;
    }
    char *from = bytes->data;
    char *to = out;
    size_t unread = bytes->length;
    size_t room = 3 * bytes->length;
    const bool converted = iconv(converter, &from, &unread, &to, &room) != (size_t)-1;
    const bool closed = iconv_close(converter) == 0;
    *to = '\0';
    return converted && closed && strlen(out) == (size_t)(to - out);
}

static void normalise(char *text)
{
    static const char *const swaps[][2] = {
        {"\r\n", "\n"},  {"\r", "\n"},    {"\uFEFF", ""},  {"\u200B", ""},
        {"\x1A", ""},    {"\u00A0", " "}, {"\u202F", " "}, {"\u2009", " "},
        {"\u2212", "-"}, {"\u2013", "-"}, {"\u2018", "'"}, {"\u2019", "'"},
    };
    char *out = text;
    while (*text != '\0') {
        size_t i = (*text >= ' ' && *text <= '~') ? COUNT_OF(swaps) : 0;
        while (i < COUNT_OF(swaps) && strncmp(text, swaps[i][0], strlen(swaps[i][0])) != 0) {
            i++;
        }
        if (i == COUNT_OF(swaps)) {
            *out++ = *text++;
            continue;
        }
        text += strlen(swaps[i][0]);
        if (swaps[i][1][0] != '\0') {
            *out++ = swaps[i][1][0];
        }
    }
    *out = '\0';
}

/* Latin-1 takes the bytes of any other code page: its words are garbled, but not its numbers. */
static bool decode_any(const Text *bytes, char *out)
{
    const char *const encodings[] = {guess_encoding(bytes), "WINDOWS-1252", "ISO-8859-1"};
    for (size_t i = 0; i < COUNT_OF(encodings); i++) {
        if (decode(bytes, encodings[i], out)) {
            return true;
        }
    }
    return false;
}

char *file_read_text(const char *path, Arena *arena, Error *error)
{
    Text bytes = {0};
    char *text = NULL;
    if (read_bytes(path, &bytes, error)) {
        text = arena_array(arena, 3 * bytes.length + 1, 1, error);
    }
    if (text != NULL && bytes.length > 0 && !decode_any(&bytes, text)) {
        error_set(error, ERROR_INPUT, "%s: not a text file; save it as CSV or plain text (UTF-8)",
                  path);
        text = NULL;
    }
    if (text != NULL) {
        normalise(text);
    }
    text_free(&bytes);
    return text;
}

static bool is_database(const char *path)
{
    static const char header[] = "SQLite format 3";
    char start[sizeof header] = "";
    FILE *file = fopen(path, "rb");
    const bool matches = file != NULL && fread(start, 1, sizeof start, file) == sizeof start &&
                         memcmp(start, header, sizeof header) == 0;
    return (file == NULL || fclose(file) == 0) && matches;
}

static bool fail_to_write(const FileWriter *writer, Error *error)
{
    return FAIL_RUNTIME(error, "%s: cannot write it (%s); choose another place or free some space",
                        writer->path, strerror(errno));
}

bool file_begin(FileWriter *writer, const char *path, Error *error)
{
    *writer = (FileWriter){.path = path};
    if (path_kind(path) == PATH_FILE && is_database(path)) {
        return FAIL_INPUT(error, "%s: is a database, and would be lost; choose another name", path);
    }
    /* Renaming over a device, a pipe or a link would replace it, so those are written through. */
    if (!path_is_link(path) && path_kind(path) <= PATH_FILE) {
        text_printf(&writer->draft, "%s.%ld.part", path, process_id());
    }
    if (!text_check(&writer->draft, error) || !file_make_parent_folders(path, error)) {
        return false;
    }
    writer->file = fopen(writer->draft.length > 0 ? writer->draft.data : path, "wb");
    return writer->file != NULL || fail_to_write(writer, error);
}

bool file_append(FileWriter *writer, const Text *content, Error *error)
{
    return text_check(content, error) &&
           (fwrite(text_string(content), 1, content->length, writer->file) == content->length ||
            fail_to_write(writer, error));
}

bool file_end(FileWriter *writer, bool ok, Error *error)
{
    const bool has_draft = writer->file != NULL && writer->draft.length > 0;
    if (writer->file != NULL && fclose(writer->file) != 0 && ok) {
        ok = fail_to_write(writer, error);
    }
    if (ok && has_draft && !file_move(writer->draft.data, writer->path)) {
        ok = fail_to_write(writer, error);
    }
    if (!ok && has_draft) {
        (void)remove(writer->draft.data); /* the first failure is the one to report */
    }
    text_free(&writer->draft);
    return ok;
}

bool file_write(const char *path, const Text *content, Error *error)
{
    FileWriter writer = {0};
    const bool ok = text_check(content, error) && file_begin(&writer, path, error) &&
                    file_append(&writer, content, error);
    return file_end(&writer, ok, error);
}
