#include "tests/support/support.h"

static const char CLEAN[] =
    "year,catch,index\n2000,1200.5,1.25\n2001,0,\n2002,15000,0.875\n2003,7,0.5\n";

static bool read_text(const char *text, Observations *data)
{
    return observations_read(write_file("data.csv", text), data, &error);
}

static void assert_as_clean(const char *path)
{
    Observations *data = allocate(sizeof *data);
    assert_ok(observations_read(path, data, &error));
    assert_int_equal(data->first_year, 2000);
    assert_int_equal(data->n_years, 4);
    assert_int_equal(data->n_indices, 1);
    assert_memory_equal(data->catches, ((double[]){1200.5, 0, 15000, 7}), 4 * sizeof(double));
    assert_true(data->index[0][0] == 1.25 && isnan(data->index[0][1]) &&
                data->index[0][2] == 0.875);
}

TEST(saved_forms_read_as_the_clean_one)
{
    static const char *const forms[] = {
        CLEAN,
        "\xEF\xBB\xBFYear,Catch,INDEX\r\n2000,1200.5,1.25\r\n2001,0,NA\r\n2002,15000,0.875\r\n2003,"
        "7,0.5",
        "year;catch;index\r2000;1200,5;1,25\r2001;0;\r2002;15000;0,875\r2003;7;0,5\r",
        "sep=;\nPrises d\xE9"
        "clar\xE9"
        "es;;\n;;\nyear;catch "
        "(t);cpue\n2000;1.200,5;1,25\n2001;0\n2002;15.000;0,875\n2003;7;0,5\n;;\n",
        "index\tyr\tcatch\tnote\n0.5\t2003\t7\tlast, "
        "low\n\n1.25\t2000\t1,200.5\n\t2001\t0\n0.875\t2002\t15,000\n",
        "\"\",\"year\",\"catch\",\"index\"\n\"1\",2000,1200.5,1.25\n\"2\",2001,0,NA\n\"3\",2002,1."
        "5e4,0.875\n\"4\",2003,7,0.5\n",
        "\"year\" \"catch\" \"index\"\n\"1\" 2000 1200.5 1.25\n\"2\" 2001 0 NA\n\"3\" 2002 15000 "
        "0.875\n\"4\" 2003 7 0.5\n",
        "# a comment\nyear , catch , index , index_se\n2000.0, 1 200.5 "
        ",1.25,1\n2001,0,#N/A,1\n2002,15000,.875,1\n2003,7,0.5,1\n",
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        assert_as_clean(write_file("form.csv", forms[i]));
    }
}

TEST(utf16_reads_in_either_byte_order_with_or_without_a_mark)
{
    for (size_t form = 0; form < 4; form++) {
        char wide[2 * sizeof CLEAN + 2] = {0};
        const size_t start = form / 2 * 2;
        memcpy(wide, form % 2 == 0 ? "\xFF\xFE" : "\xFE\xFF", start);
        for (size_t i = 0; i < strlen(CLEAN); i++) {
            wide[start + 2 * i + form % 2] = CLEAN[i];
        }
        assert_as_clean(write_bytes("wide.csv", wide, start + 2 * strlen(CLEAN)));
    }
}

TEST(mistakes_are_refused_with_their_line)
{
    static const char *const cases[][2] = {
        {"year,catch,index\n2000,1,1\n2001,,1\n2002,1,1\n", "data.csv:3: catch for 2001 is blank"},
        {"year,catch,index\n2000,1,1\n2001,-1,1\n2002,1,1\n",
         "data.csv:3: catch for 2001 is negative"},
        {"year,catch,index\n2000,1,1\n2001,1,1\n2004,1,1\n",
         "data.csv:4: a gap in the years: 2001 is followed by 2004"},
        {"year,catch,index\n2000,1,1\n2001,1,1\n2001,1,1\n",
         "data.csv:4: the year 2001 is already on line 3"},
        {"year,catch,index\n2000,1,1\n2001,1,0\n2002,1,1\n", "data.csv:3: index for 2001 is 0"},
        {"year,catch,index\n2000,1,1\n2001,1,1\nTotal,2,\n",
         "data.csv:4: year \"Total\" is not a number"},
        {"year,catch,index\n2000,1,5,1\n2001,1,1\n2002,1,1\n",
         "data.csv:2: 4 values under 3 headings"},
        {"year\tcatch\tindex\n2000\t1,234\t1\n2001\t1\t1\n2002\t1\t1\n",
         "data.csv:2: catch \"1,234\" is ambiguous"},
        {"year,catch,index\n2000,1,1\n2001,1,\n2002,1,1\n", "fewer than 3 values"},
        {"year,catch,index\n2000,0,1\n2001,0,1\n2002,0,1\n", "every catch is zero"},
        {"year,boats,index\n2000,1,1\n", "no column is headed \"catch\""},
        {"year,catch,Catch\n2000,1,1\n", "could be the catch column"},
        {"2000,1,1\n", "found no header"},
        {"", "found no header"},
    };
    Observations *data = allocate(sizeof *data);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_refused(read_text(cases[i][0], data), cases[i][1]);
        assert_int_equal(error.kind, ERROR_INPUT);
    }
    assert_refused(observations_read(write_bytes("a.xlsx", "PK\3\4\0\0\0\x81", 8), data, &error),
                   "not a text file");
    assert_refused(observations_read("absent.csv", data, &error), "absent.csv: cannot open");
}

TEST(limits_are_refused)
{
    Observations *data = allocate(sizeof *data);
    succeed("(echo year,catch,index; seq -f '%%g,1,1' 1001) >long.csv; head -c 5000000 /dev/zero "
            ">big.csv");
    assert_refused(observations_read("long.csv", data, &error), "limit of 1000");
    assert_refused(observations_read("big.csv", data, &error), "limit of 4 MB");
}

RUN_TESTS(T(saved_forms_read_as_the_clean_one),
          T(utf16_reads_in_either_byte_order_with_or_without_a_mark),
          T(mistakes_are_refused_with_their_line), T(limits_are_refused))
