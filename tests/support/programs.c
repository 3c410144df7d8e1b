#include "tests/support/programs.h"

void own_program(const char *answer)
{
    succeed("rm -f started requests");
    write_file("own.sh", format("echo $$ >> started\n"
                                "while read -r name values; do\n"
                                "  echo \"$name $values\" >> requests\n"
                                "  case $name in\n"
                                "  id | seed | task) eval \"$name=$values\" ;;\n"
                                "  index) last=${values##*\t} ;;\n"
                                "  end) %s\n"
                                "    echo \"end $id\" ;;\n"
                                "  esac\n"
                                "done\n",
                                answer));
}
