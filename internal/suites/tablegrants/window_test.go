package tablegrants

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

// windowType is a type of column, and the least time by which two of its values differ.
type windowType struct {
	sql  string
	tick time.Duration
	// anyZone says that the driver stores the same moment, whatever zone it is given in.
	anyZone bool
}

const aDay = 24 * time.Hour

func TestAWindowIncludesItsStartAndNotItsEndInAnyZone(t *testing.T) {
	tokyo, stJohns := time.FixedZone("JST", 9*3600), time.FixedZone("NST", -(3*3600+1800))
	types := map[string][]windowType{
		"sqlite":   {{"datetime", time.Nanosecond, true}, {"text", time.Nanosecond, true}, {"", time.Nanosecond, true}, {"date", aDay, true}},
		"mysql":    {{"datetime(6)", time.Microsecond, true}, {"datetime", time.Second, true}, {"timestamp(3) NULL", time.Millisecond, true}, {"date", aDay, true}},
		"postgres": {{"timestamptz", time.Microsecond, true}, {"timestamp", time.Microsecond, false}, {"timestamp(0)", time.Second, false}, {"date", aDay, false}},
	}
	// The zone is that of the application's times and of GORM's NowFunc.
	type connection struct {
		parameters string
		zone       *time.Location
	}
	connections := map[string][]connection{
		"sqlite":   {{"", tokyo}, {"_time_format=sqlite", stJohns}},
		"mysql":    {{"loc=Asia%2FTokyo", tokyo}, {"interpolateParams=true&time_zone=" + url.QueryEscape("'-03:30'"), time.UTC}},
		"postgres": {{"TimeZone=America%2FSt_Johns", tokyo}, {"TimeZone=Asia%2FTokyo&default_query_exec_mode=simple_protocol", time.UTC}},
	}
	for _, dialect := range testdb.Dialects() {
		t.Run(dialect, func(t *testing.T) {
			t.Parallel()
			address := testdb.URL(t, dialect)
			for i, c := range connections[dialect] {
				db := OpenWith(t, address, c.parameters)
				db.NowFunc = func() time.Time { return time.Now().In(c.zone) }
				for j, column := range types[dialect] {
					expectWindows(t, db, fmt.Sprintf("windows_%d_%d", i, j), column, c.zone, (i+j)%2 == 1)
				}
			}
		})
	}
}

func expectWindows(t *testing.T, db *gorm.DB, table string, column windowType, zone *time.Location, unprepared bool) {
	edge := time.Date(2030, 1, 1, 0, 0, 0, 0, zone)
	if column.anyZone {
		edge = edge.In(time.FixedZone("", 5*3600+2700))
	}
	before, after, never := edge.Add(-column.tick), edge.Add(column.tick), time.Time{}
	windows := [][2]*time.Time{{nil, nil}, {&edge, nil}, {nil, &edge}, {&before, &edge}, {&edge, &after}, {&after, nil}, {&edge, &edge}}
	ExecAll(t, db, fmt.Sprintf("CREATE TABLE %s (id bigint PRIMARY KEY, starts %s, ends %[2]s); CREATE INDEX %[1]s_ends ON %[1]s (ends)", table, column.sql))
	insert := func(i int) error {
		return db.Exec("INSERT INTO "+table+" VALUES (?, ?, ?)", i+1, windows[i][0], windows[i][1]).Error
	}
	for i := range windows {
		Must(0, insert(i))
	}
	for _, window := range [][2]*time.Time{{&never, nil}, {nil, &never}} {
		if windows = append(windows, window); insert(len(windows)-1) != nil { // MySQL refuses Go's zero time
			windows = windows[:len(windows)-1]
		}
	}

	kind := matcher.Resource[int64]("window", table)
	read, now := reads(kind), edge
	config := granting(read, kind.Grants().Subject("guest").Role("reader").From("starts").Until("ends"))
	config.NoPreparedStatements = unprepared
	config.Now = func() time.Time { return now.In(time.FixedZone("", -11*3600)) }
	authz := Start(t, db, config)
	Apply(t, authz, sekisho.Change{Add: RowsOf("p, reader, *, thing, read")})
	for _, now = range []time.Time{edge.Add(-time.Nanosecond), edge, after.Add(-time.Nanosecond), after} {
		var all, want []int64
		for i, window := range windows {
			if all = append(all, int64(i+1)); (window[0] == nil || !now.Before(*window[0])) && (window[1] == nil || now.Before(*window[1])) {
				want = append(want, int64(i+1))
			}
		}
		if problem := disagreement(t, db, authz, read, table, "guest", all, want, []int64{5}); problem != "" {
			t.Errorf("%s in %s, at %v: %s", column.sql, table, now, problem)
		}
	}
}

func TestAWindowOnSQLiteReadsEachDriversText(t *testing.T) {
	db, edge := testdb.SQLite(t), time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	texts := []string{
		"2030-01-01", "2030-01-01 00:00", "2030-01-01T00:00:00", "2030-01-01 00:00:00.000", "2030-01-01T00:00:00Z", "2030-01-01T05:45:00+05:45",
		"2029-12-31 20:30:00.000000000-03:30", "2030-01-01 09:00:00 +0900 JST", "2029-12-31 21:00:00 -0300 -03 m=+0.000012", "2030-01-01 14:00:00+14",
	}
	ExecAll(t, db, "CREATE TABLE windows (id integer PRIMARY KEY, at datetime, seconds datetime DEFAULT 1893456000)")
	var all []int64
	for i, text := range append(texts, "soon", "") {
		Must(0, db.Exec("INSERT INTO windows (at) VALUES (?)", text).Error)
		all = append(all, int64(i+1))
	}
	kind := matcher.Resource[int64]("window", "windows")
	read, granted, now := reads(kind), kind.Grants().Role("reader"), edge
	config := granting(read, granted.Subject("late").From("at"), granted.Subject("early").Until("at"))
	config.Now = func() time.Time { return now }
	authz := Start(t, db, config)
	Apply(t, authz, sekisho.Change{Add: RowsOf("p, reader, *, thing, read")})
	for open, moment := range map[sekisho.Subject]time.Time{"early": edge.Add(-time.Nanosecond), "late": edge} {
		now = moment
		for _, subject := range []sekisho.Subject{"early", "late"} {
			want := slices.DeleteFunc(slices.Clone(all[:len(texts)]), func(int64) bool { return subject != open })
			if problem := disagreement(t, db, authz, read, "windows", subject, all, want, nil); problem != "" {
				t.Errorf("at %v: %s", now, problem)
			}
		}
	}
	_, err := sekisho.New(t.Context(), db, granting(read, granted.Subject("late").From("seconds")))
	if !errors.Is(err, sekisho.ErrMisuse) || !strings.Contains(err.Error(), "windows.seconds") {
		t.Errorf("a column of numbers: got %v", err)
	}
}

// MySQL takes a zero date in a NOT NULL column for null, and a view can hide that its column is one.
func TestAZeroDateOnMySQLIsLongAgo(t *testing.T) {
	db := OpenWith(t, testdb.URL(t, "mysql"), "sql_mode=%27%27")
	ExecAll(t, db, `CREATE TABLE terms (id bigint PRIMARY KEY, ends datetime NOT NULL, maybe datetime); CREATE TABLE things (id bigint PRIMARY KEY);
		INSERT INTO things VALUES (1), (2); INSERT INTO terms VALUES (1, 0, 0), (2, '2999-01-01', NULL);
		CREATE VIEW joined AS SELECT things.id, ends FROM things LEFT JOIN terms USING (id)`)
	kind := matcher.Resource[int64]("thing", "things")
	read := reads(kind)
	until := func(table, column string) matcher.TableGrant {
		return matcher.Table(table).Subject("guest").Role("reader").On(kind, "id").Until(column)
	}
	authz := Start(t, db, granting(read, until("terms", "ends"), until("terms", "maybe"), until("joined", "ends")))
	Apply(t, authz, sekisho.Change{Add: RowsOf("p, reader, *, thing, read")})
	if problem := disagreement(t, db, authz, read, "things", "guest", []int64{1, 2}, []int64{2}, []int64{1, 2}); problem != "" {
		t.Error(problem)
	}
}
