package sqltext_test

import (
	"slices"
	"testing"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
	"github.com/sekisho-go/sekisho/internal/db/sqltext"
)

var marks = sqltext.Marks{Open: "/*<*/", Close: "/*>*/"}

// each reads the SQL in one dialect, or in all if that is "".
func each(only dialect.Dialect, sql string, check func(dialect.Dialect, sqltext.Query)) {
	for _, d := range []dialect.Dialect{dialect.SQLite, dialect.MySQL, dialect.Postgres} {
		if only == "" || only == d {
			check(d, sqltext.Read(d, sql, marks))
		}
	}
}

func TestATableIsFoundWhereverOneCanStand(t *testing.T) {
	for _, c := range []struct {
		only  dialect.Dialect
		sql   string
		names bool
	}{
		{"", "SELECT * FROM t", true},
		{"", `SELECT*FROM"t"`, true},
		{"", "SELECT 1. FROM t", true},
		{"", "SELECT a.* FROM s . `t` a", true},
		{"", "SELECT * FROM a, (t)", true},
		{"", "SELECT * FROM a JOIN b ON f(a.x, b.y), t", true},
		{"", "SELECT * FROM (SELECT 1 FROM a WHERE x) b, t", true},
		{"", "SELECT * FROM a WHERE x IN (SELECT 1 FROM b JOIN t ON 1 = 1)", true},
		{"", "SELECT * FROM a JOIN b ON a.where = b.select, t", true},
		{"", "SELECT * FROM a by, t", true},
		{"", "SELECT 'it''s' FROM /* , */ t", true},
		{"", "SELECT 1 -- '\nFROM t -- '\n", true},
		{"", "SELECT 1; TRUNCATE t", true},
		{"", "WITH d AS (UPDATE t SET x = 1 RETURNING x) SELECT * FROM d", true},
		{"", "SELECT * FROM /*<*/a/*>*/, t", true},
		{"", "SELECT '/*<*/' FROM t WHERE '/*>*/' = ''", true},
		{"", `SELECT '\' FROM t`, true},
		{dialect.SQLite, "SELECT * FROM [t]", true},
		{dialect.SQLite, "SELECT * FROM 't'", true},
		{dialect.SQLite, "SELECT 1 WHERE 1 IN main.t", true},
		{dialect.MySQL, `SELECT '\'' FROM t WHERE '\'' = ''`, true},
		{dialect.MySQL, "SELECT 1--1 FROM t\n", true},
		{dialect.MySQL, "SELECT 1 # '\nFROM t # '\n", true},
		{dialect.MySQL, "SELECT 1 /*!50000 FROM t */", true},
		{dialect.MySQL, "SELECT 1 FROM a USE INDEX FOR ORDER BY (i), t", true},
		{dialect.MySQL, "SELECT 1 FROM a JOIN b ON x STRAIGHT_JOIN t", true},
		{dialect.Postgres, "SELECT 1 WHERE x IN (TABLE t)", true},
		{dialect.Postgres, "SELECT $a$'$a$ FROM ONLY t WHERE $1 = $$'$$", true},
		{dialect.Postgres, `SELECT E'\'' FROM t WHERE E'\'' = ''`, true},
		{dialect.Postgres, "SELECT /* /* */ ' */ 1 FROM t -- '\n", true},

		{"", "SELECT t, a.t, t.x, t.*, count(*) t FROM a WHERE t = 't' GROUP BY t HAVING t > 0 ORDER BY x, t", false},
		{"", "SELECT * FROM a AS t, (SELECT t FROM b) t, `c` t", false},
		{"", "SELECT * FROM a JOIN b ON a.t = f(1, t) ORDER BY t FOR UPDATE OF t", false},
		{"", "SELECT * FROM tt, t_, t1, tあ /* t */ -- t\n", false},
		{"", "SELECT * FROM a WHERE x = 'FROM t'", false},
		{"", "SELECT * FROM /*<*/t/*>*/ WHERE /*<*/(SELECT 1 FROM t)/*>*/", false},
	} {
		each(c.only, c.sql, func(d dialect.Dialect, q sqltext.Query) {
			if got := slices.Contains(slices.Collect(q.Tables()), "t"); got != c.names {
				t.Errorf("%s: %s: found the table: %t", d, c.sql, got)
			}
		})
	}
	each("", "SELECT * FROM a GROUP BY x", func(d dialect.Dialect, q sqltext.Query) {
		if slices.Contains(slices.Collect(q.Tables()), "GROUP") {
			t.Errorf("%s: a keyword is taken for a table", d)
		}
	})
}

func TestTextIsClosedOnlyIfAConditionAfterItHolds(t *testing.T) {
	for sql, want := range map[string]bool{
		"a = 1 OR (b = ')')":            true,
		"a = 1 -- why\n":                true,
		"a IN (SELECT 1 UNION TABLE b)": true,
		"t.except = 1":                  true,
		`a LIKE 'x' ESCAPE '\'`:         true,
		`a LIKE 'x' ESCAPE '\\'`:        true,
		"a = 1 -- why":                  false,
		"a = 1 /* why":                  false,
		"a = 'why":                      false,
		"a = 1) OR (1 = 1":              false,
		"(a = 1":                        false,
		"SELECT 1 UNION SELECT 2":       false,
		"SELECT 1; SELECT 2":            false,
	} {
		each("", sql, func(d dialect.Dialect, q sqltext.Query) {
			if q.Closed() != want {
				t.Errorf("%s: %s: closed: %t", d, sql, !want)
			}
		})
	}
}

func FuzzAnyTextCanBeRead(f *testing.F) {
	for _, seed := range []string{"", "'", "--", "/*", "/*!", "/*<*/", "$$", "E'", "a.", ")", "'\\"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, sql string) {
		each("", sql, func(d dialect.Dialect, q sqltext.Query) {
			for name := range q.Tables() {
				if len(name) > len(sql) {
					t.Errorf("%s: the name %q is not from %q", d, name, sql)
				}
			}
		})
	})
}
