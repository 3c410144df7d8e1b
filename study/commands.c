#include "study/commands.h"

bool commands_read(const Setting *setting, CommandLine *line)
{
    *line = (CommandLine){setting->values.items[0].text, .place = setting->place};
    return word_is(setting->field->key, "command");
}

bool commands_check_permitted(const Settings *settings, Permission permission, Error *error)
{
    for (SectionType type = 0; type < settings->grammar->count; type++) {
        for (size_t i = 0; i < settings->of[type].count; i++) {
            const Section *section = settings->of[type].items[i];
            for (size_t g = 0; g < section->n_given; g++) {
                CommandLine line;
                if (commands_read(section->given[g], &line) &&
                    !command_line_check_permitted(&line, permission, error)) {
                    return false;
                }
            }
        }
    }
    return true;
}

bool commands_are_given(const Settings *settings)
{
    Error refusal;
    return !commands_check_permitted(settings, PERMIT_NONE, &refusal);
}
