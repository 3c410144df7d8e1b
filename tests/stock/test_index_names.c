/* The name that heads an index serves in every command. */
#include "tests/support/support.h"

#define QUICK "--set stock.steepness=0.6,0.8 --set stock.mortality_multiplier=1 "

static const char *const NAMES[] = {
    "JPN.II",      "JPN_II",
    "JPN II",      "JPN",
    "JPN (early)", "España [sur] #2",
    "a=b ; c",     "(0,50]",
    "=A1+<b>",     "O'Brien \"west\"",
    "2010",        "Japanese offshore and distant water shallow longliners east of the date line"};

/* Each index has its own trend, and its own SE. */
static void write_data(void)
{
    succeed("cut -d, -f1,2 %s >catch.csv", project_path("tests/faults/open/data.csv"));
    Text tables[2] = {{0}};
    for (size_t which = 0; which < 2; which++) {
        Text *text = &tables[which];
        text_add(text, "year");
        for (size_t k = 0; k < COUNT_OF(NAMES); k++) {
            text_add(text, ",");
            text_add_quoted(text, NAMES[k], '"');
        }
        for (int t = 0; t < 40; t++) {
            text_printf(text, "\n%d", 1981 + t);
            for (size_t k = 0; k < COUNT_OF(NAMES); k++) {
                const double own = 1 + (double)k;
                text_printf(text, ",%.4f",
                            which == 0 ? exp(-0.02 * t + 0.3 * sin(own * t + own)) : own / 50);
            }
        }
        write_file(which == 0 ? "cpue.csv" : "se.csv", text_string(text));
        text_free(text);
    }
}

static void advise(const char *stock, const char *options)
{
    succeed("rm -rf draft && mkdir -p draft/study.db");
    assert_contains(shell("glauca advise %s --catch catch.csv --cpue cpue.csv --out draft " QUICK
                          "%s",
                          stock, options)
                        .err,
                    "wrote draft/study.ini");
}

static const Section *index_of(const char *const *assignments, size_t k)
{
    static Study study;
    study_free(&study);
    assert_ok(study_load(&study, "draft/study.ini", assignments, assignments != NULL ? 1 : 0,
                         READ_STUDY, &error));
    assert_int_equal(study.settings.of[SECTION_INDEX].count, COUNT_OF(NAMES));
    return study.settings.of[SECTION_INDEX].items[k];
}

static double first_of(const Section *index, const char *key)
{
    return section_setting(index, key)->values.items->series.y[0];
}

TEST(advice_keeps_each_name_with_its_own_values)
{
    write_data();
    advise("my-stock", "--se se.csv");
    for (size_t k = 0; k < COUNT_OF(NAMES); k++) {
        const Section *index = index_of(LIST(format("index.%s.cpue_creep=0.03", NAMES[k])), k);
        assert_string_equal(index->name, NAMES[k]);
        assert_near(first_of(index, "cpue_creep"), 0.03, 0);
        assert_within(first_of(index, "cpue_values"), exp(0.3 * sin(1 + (double)k)), 1e-4);
        assert_near(first_of(index, "cpue_se"), (1 + (double)k) / 50, 1e-12);
    }
}

static double limit_by(const char *name, const char *data)
{
    write_file("p.ini", format("[procedure.P]\nrule = iratio\nindex = %s%s%s ; a comment\n",
                               ini_file_quote_for(name), name, ini_file_quote_for(name)));
    const Table limits = table_of(succeed("glauca tac p.ini %s --csv", data), "tac");
    return number(&limits, 0, "tac");
}

TEST(a_procedure_follows_its_index_through_what_simulate_writes)
{
    write_data();
    advise("my-stock", "--se se.csv");
    const Table simulated =
        table_of(succeed("glauca simulate draft/study.ini | tee all.csv"), "year");
    Observations *data = allocate(sizeof *data);
    assert_ok(observations_read("all.csv", data, &error));
    assert_int_equal(data->n_indices, COUNT_OF(NAMES));
    for (size_t k = 0; k < COUNT_OF(NAMES); k++) {
        assert_near(data->se[k][0], (1 + (double)k) / 50, 1e-12);
        Text alone = {0};
        text_add(&alone, "year,catch,index\n");
        for (size_t row = 0; row < simulated.n_rows; row++) {
            text_printf(&alone, "%s,%s,%s\n", table_cell(&simulated, row, 0),
                        table_cell(&simulated, row, 1), table_cell(&simulated, row, 2 + 2 * k));
        }
        write_file("alone.csv", text_string(&alone));
        text_free(&alone);
        assert_near(limit_by(NAMES[k], "all.csv"), limit_by(NAMES[k], "alone.csv"), 0);
    }
}

TEST(a_name_with_underscores_serves_where_it_is_certain)
{
    write_file("two.csv", "year,catch,JPN.II,TWN LL,TWN-LL\n2001,100,1,1,2\n2002,100,1,1,3\n"
                          "2003,100,1,1,1\n2004,100,2,3,2\n2005,100,2,3,5\n");
    const char *data = "two.csv --indices 'JPN.II,TWN LL,TWN-LL'";
    assert_near(limit_by("JPN_II", data), 200, 1e-12);
    assert_near(limit_by("TWN LL", data), 300, 1e-12);
    assert_near(limit_by("TWN LL", "two.csv --indices 'TWN LL' --ignore-columns TWN-LL"), 300,
                1e-12);
    assert_exits(format("glauca tac p.ini %s --set procedure.P.index=TWN_LL", data), 2,
                 "there is no index");

    succeed("sed -i '1s/TWN-LL/index/' two.csv");
    assert_exits("glauca tac p.ini two.csv", 2, "there is no index");

    write_data();
    write_file("stock.ini", format("%s[index.a_b_c]\ncpue_creep = 0.02\n",
                                   read_file(project_path("scenarios/my-stock.ini"))));
    advise("stock.ini", "--set 'study.title=Stock #2'");
    assert_string_equal(index_of(NULL, 0)->name, "a=b ; c");
    assert_near(first_of(index_of(NULL, 0), "cpue_creep"), 0.02, 0);
    assert_contains(read_file("draft/study.ini"), "title = \"Stock #2\"\n");
}

RUN_TESTS(T(advice_keeps_each_name_with_its_own_values),
          T(a_procedure_follows_its_index_through_what_simulate_writes),
          T(a_name_with_underscores_serves_where_it_is_certain))
