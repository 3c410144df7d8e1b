#include "stock/reader/request.h"

#include "base/os/files.h"
#include "base/words.h"

void data_account_add(DataAccount *account, const char *role, const char *name, const char *file,
                      const char *note)
{
    if (sheet_rows(&account->rows) == 0) {
        sheet_texts(&account->rows, WORD_LIST("role", "name", "file", "note"));
        sheet_end_row(&account->rows);
    }
    sheet_texts(&account->rows, WORD_LIST(role, name, path_name(file), note));
    sheet_end_row(&account->rows);
}

void data_account_free(DataAccount *account)
{
    sheet_free(&account->rows);
    text_free(&account->warnings);
}
