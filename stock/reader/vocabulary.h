/* The words that headings are known by, in lower case. Only heading.c includes this. */
#ifndef GLAUCA_STOCK_READER_VOCABULARY_H
#define GLAUCA_STOCK_READER_VOCABULARY_H

typedef enum {
    WORD_REMARK,
    WORD_ROW,
    WORD_SE,
    WORD_CV,
    WORD_LOG,
    WORD_LIMIT,
    WORD_MAYBE_LIMIT,
    WORD_INTERVAL,
    WORD_QUOTA,
    WORD_MAYBE_QUOTA,
    WORD_PRICE,
    WORD_OTHER,
    WORD_MAYBE_OTHER,
    WORD_EFFORT,
    WORD_TIME_FISHED,
    WORD_COUNTED,
    WORD_NUMBER,
    WORD_PER,
    WORD_INDEX,
    WORD_SURVEY,
    WORD_CATCH,
    WORD_LANDINGS,
    WORD_DISCARDS,
    WORD_TONNES,
    WORD_UNIT,
    WORD_VALUE,
    WORD_AVERAGE,
    WORD_TOTAL,
    WORD_VARIANT,
    WORD_FILLER,
    WORD_GEAR, /* from here on, words are part of a heading's subject */
    WORD_UNKNOWN,
} WordClass;

/* Each word has a space on both sides. */
static const char *const VOCABULARY[WORD_UNKNOWN] = {
    [WORD_REMARK] = " note notes remark remarks comment comments status quality reference ref "
                    "footnote description nota notas observaciones comentarios remarque remarques "
                    "bemerkung bemerkungen 备注 備考 備註 비고 примечание Примечание ",
    [WORD_ROW] = " row rowid id unnamed ",
    [WORD_SE] = " se sd stderr stdev stddev sigma err error dev deviation logse logsd selog sdlog ",
    [WORD_CV] = " cv ",
    [WORD_LOG] = " log ln ",
    [WORD_LIMIT] = " lower upper lcl ucl lci uci lwr upr cil ciu lowerci upperci ",
    [WORD_MAYBE_LIMIT] = " low high lo hi up min max minimum maximum ll ul lb ub l u inf sup "
                         "inferior superior ",
    [WORD_INTERVAL] = " ci cl conf confidence interval bound quantile percentile ",
    [WORD_QUOTA] = " tac tacs tacc quota quotas cuota acl allowable allocation advice msy ",
    [WORD_MAYBE_QUOTA] = " limit limits abc ofl cap target ",
    [WORD_PRICE] = " price prices precio prix revenue revenues cost costs usd euro euros gbp "
                   "dollars earnings income ",
    [WORD_OTHER] = " sst temperature enso anomaly salinity rainfall percent percentage pct "
                   "proportion share ratio cumulative cumsum fitted predicted residual resid "
                   "variance fbar fmsy bmsy mortality recruits recruitment catchability latitude "
                   "longitude coverage ",
    [WORD_MAYBE_OTHER] = " temp depth nao pdo soi length age lat lon prop cum pred exp expected "
                         "var use lambda timing ",
    [WORD_EFFORT] = " effort efforts esfuerzo esforço esforco aufwand 努力量 ",
    [WORD_TIME_FISHED] = " hooks days hours hrs kwdays seadays anzuelos ",
    [WORD_COUNTED] = " count counts vessels boats trips sets hauls tows stations samples sample "
                     "records licences licenses permits fishers fishermen observations nobs ",
    [WORD_NUMBER] = " n no nr num number numbers ",
    [WORD_PER] = " per rate rates ",
    [WORD_INDEX] = " index indices indice índice Índice idx cpue cpues lpue npue wpue bpue cpua "
                   "abundance abundancia biomass biomasa biomasse bt ssb ",
    [WORD_SURVEY] = " survey ",
    [WORD_CATCH] =
        " catch catches ct captura capturas capture captures prise prises catture fang "
        "fangst vangst removals yield harvest 漁獲量 渔获量 어획량 улов Улов вылов Вылов ",
    [WORD_LANDINGS] = " landings landing landed desembarques débarquements anlandungen ",
    [WORD_DISCARDS] = " discards discard discarded bycatch descartes rejets ",
    [WORD_TONNES] = " t mt tonnes tonne tons ton toneladas ",
    [WORD_UNIT] = " kg kgs kt lbs pounds grams ",
    [WORD_VALUE] = " value values val valor obs observed estimate est amount quantity qty weight ",
    [WORD_AVERAGE] = " mean average avg median ",
    [WORD_TOTAL] = " total totals tot sum all overall subtotal gesamt totale totaal 合计 合計 ",
    [WORD_VARIANT] = " nominal raw std standardized standardised unstandardized unstandardised "
                     "scaled old new revised previous updated alt alternative ",
    [WORD_FILLER] = " of the in at annual fishing fished sea size standard grand unit ",
    [WORD_GEAR] = " longline longlines purse seine trawl trawls trawlers gillnet gillnets handline "
                  "troll baitboat pots traps dredge recreational artisanal ",
};

/* Whole headings, with their words joined by spaces, between bars. */
static const char STOCK_HEADINGS[] =
    "|stock|stocks|stock id|stockid|stock name|stockname|stock code|"
    "stock key label|fish stock|fishstock|assessid|species|"
    "species code|species name|especie|";
static const char CODED_FLEET_HEADINGS[] = "|fleet|flt|fleet id|fleet code|gear|fishery|index|"
                                           "survey|series|area|region|flota|";
static const char FLEET_HEADINGS[] =
    "|fleets|fleet name|fleetname|gear type|gear code|gear name|gear grp|index name|index id|"
    "survey name|series name|name|type|variable|metric|flag|country|nation|sector|metier|zone|"
    "subarea|division|flotte|engin|arte|";
static const char SEASON_HEADINGS[] = "|seas|season|month|mo|quarter|qtr|semester|";
static const char UNIT_HEADINGS[] = "|unit|units|";

#endif
