package plainsql_test

import (
	"context"
	"database/sql"
	"errors"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	_ "github.com/lib/pq"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/plainsql"
)

const user = sekisho.Subject("user:7")

var (
	editing = sekisho.Permission("editor", "*", "task", "edit")
	inFirst = sekisho.Grant(user, "editor", "project:1")
)

// service is a database with the example's tables.
type service struct {
	*testing.T
	db *sql.DB
	// first is the driver's first placeholder.
	first string
	url   string
}

func eachDriver(t *testing.T, test func(service)) {
	for _, driver := range append(testdb.Dialects(), "pq") {
		t.Run(driver, func(t *testing.T) {
			s := service{T: t, first: "?", url: testdb.URL(t, strings.Replace(driver, "pq", "postgres", 1))}
			if driver == "pq" {
				s.db = must(sql.Open("postgres", s.url))
				t.Cleanup(func() { _ = s.db.Close() })
			} else {
				s.db = must(testdb.Open(t, s.url).DB())
			}
			if driver == "pq" || driver == "postgres" {
				s.first = "$1"
			}
			s.exec(s.db, tables)
			test(s)
		})
	}
}

type querier interface {
	ExecContext(context.Context, string, ...any) (sql.Result, error)
	QueryContext(context.Context, string, ...any) (*sql.Rows, error)
}

func (s service) exec(on querier, statements string) {
	for statement := range strings.SplitSeq(statements, ";") {
		must(on.ExecContext(s.Context(), statement))
	}
}

func (s service) open(config sekisho.Config, rows ...sekisho.Row) *sekisho.Authorizer {
	config.Operations, config.CompareEvery = []sekisho.AnyOperation{EditTask}, -1
	authz := must(plainsql.New(s.Context(), s.db, config))
	s.Cleanup(func() { _ = authz.Close() })
	must(authz.Apply(s.Context(), sekisho.Change{Add: rows}))
	return authz
}

func (s service) ids(on querier, query string, args []any) (ids []int64) {
	rows := must(on.QueryContext(s.Context(), query, args...))
	defer rows.Close()
	for rows.Next() {
		var id int64
		must(0, rows.Scan(&id))
		ids = append(ids, id)
	}
	return must(ids, rows.Err())
}

// allows holds a check, and a list that has an argument of its own, to the same tasks.
func (s service) allows(on querier, authz *sekisho.Authorizer, want ...int64) {
	s.Helper()
	if got, err := EditTask.Filter(s.Context(), authz, user, 11, 12, 13, 21); err != nil || !slices.Equal(got, want) {
		s.Errorf("a check allows %v, %v; want %v", got, err, want)
	}
	for _, query := range []sekisho.SQLOptions{{Args: []any{0}}, {Alias: "t", Args: []any{0}, LimitHint: 50}} {
		allowed, args, err := EditTask.SQL(s.Context(), authz, user, query)
		must(0, err)
		if got := s.ids(on, "SELECT id FROM tasks "+query.Alias+" WHERE id > "+s.first+" AND "+allowed+" ORDER BY id", args); !slices.Equal(got, want) {
			s.Errorf("a list by %s has %v; want %v", allowed, got, want)
		}
	}
}

func TestAFilterIsCurrentAsOfItsCall(t *testing.T) {
	eachDriver(t, func(s service) {
		authz, other := s.open(sekisho.Config{}, editing, inFirst), s.open(sekisho.Config{})
		s.allows(s.db, authz, 11, 12)
		must(other.Apply(s.Context(), sekisho.Change{Remove: []sekisho.Row{inFirst}, Add: []sekisho.Row{sekisho.Grant(user, "editor", "project:2")}}))
		allowed, args, err := EditTask.SQL(s.Context(), authz, user, sekisho.SQLOptions{})
		if got := s.ids(s.db, "SELECT id FROM tasks WHERE "+allowed, args); err != nil || !slices.Equal(got, []int64{21}) {
			s.Errorf("after a change on another instance, the list has %v, %v", got, err)
		}
		if got := s.ids(s.db, "SELECT id FROM tasks WHERE "+allowed+" IS NOT TRUE ORDER BY id", args); !slices.Equal(got, []int64{11, 12}) {
			s.Errorf("the condition is not one term: its negation has %v", got)
		}
	})
}

func TestAnAuthorizerInATransactionSeesItAndTakesNoOtherConnection(t *testing.T) {
	eachDriver(t, func(s service) {
		authz := s.open(sekisho.Config{}, editing)
		s.db.SetMaxOpenConns(1)
		for _, commit := range []bool{false, true} {
			tx := must(s.db.BeginTx(s.Context(), nil))
			s.exec(tx, "INSERT INTO tasks VALUES (13, 1, 'new')")
			inside := plainsql.In(authz, tx)
			must(inside.Apply(s.Context(), sekisho.Change{Add: []sekisho.Row{inFirst}}))
			s.allows(tx, inside, 11, 12, 13)
			if commit {
				must(0, tx.Commit())
				s.allows(s.db, authz, 11, 12, 13)
			} else {
				must(0, tx.Rollback())
				s.allows(s.db, authz)
			}
			if err := EditTask.Authorize(s.Context(), inside, user, 11); !errors.Is(err, sekisho.ErrUnavailable) {
				s.Errorf("a check in a transaction that has ended gives %v", err)
			}
		}
	})
}

func TestALockingCheckHoldsItsTarget(t *testing.T) {
	eachDriver(t, func(s service) {
		if strings.HasPrefix(s.url, "sqlite") {
			s.Skip("SQLite locks no single rows")
		}
		authz := s.open(sekisho.Config{}, editing, inFirst)
		free := func() bool {
			_, err := s.db.ExecContext(s.Context(), "SELECT id FROM tasks WHERE id = 11 FOR UPDATE NOWAIT")
			return err == nil
		}
		tx := must(s.db.BeginTx(s.Context(), nil))
		defer func() { _ = tx.Rollback() }()
		if must(0, EditTask.Authorize(s.Context(), plainsql.In(authz, tx), user, 11)); !free() {
			s.Error("In has locked the task")
		}
		if must(0, EditTask.Authorize(s.Context(), plainsql.Locking(authz, tx), user, 11)); free() {
			s.Error("Locking has left the task free")
		}
	})
}

func TestATransactionCommitsRowsAndGrantsOrNeither(t *testing.T) {
	eachDriver(t, func(s service) {
		authz := s.open(sekisho.Config{}, editing)
		for _, outcome := range []error{errors.New("no"), nil} {
			s.allows(s.db, authz)
			err := plainsql.Transaction(s.Context(), authz, func(tx *sql.Tx, authz *sekisho.Authorizer) error {
				s.exec(tx, "INSERT INTO tasks VALUES (13, 1, 'new')")
				must(authz.Apply(s.Context(), sekisho.Change{Add: []sekisho.Row{inFirst}}))
				return outcome
			})
			if !errors.Is(err, outcome) {
				s.Fatalf("got %v, want %v", err, outcome)
			}
		}
		s.allows(s.db, authz, 11, 12, 13)
	})
}

func TestWindowsAreInTheZoneOfTheClock(t *testing.T) {
	eachDriver(t, func(s service) {
		if !strings.HasPrefix(s.url, "postgres") {
			s.Skip("the other drivers choose the zone themselves")
		}
		s.exec(s.db, "CREATE TABLE guests (user_id bigint, project_id bigint, ends timestamp); INSERT INTO guests VALUES (7, 1, '2030-01-01 12:00')")
		now := time.Date(2030, 1, 1, 11, 59, 0, 0, time.FixedZone("", 9*3600))
		guests := matcher.Table("guests").User("user_id").Role("editor").On(Projects, "project_id").Until("ends")
		authz := s.open(sekisho.Config{TableGrants: []matcher.TableGrant{guests}, Now: func() time.Time { return now }}, editing)
		s.allows(s.db, authz, 11, 12)
		now = now.Add(time.Minute)
		s.allows(s.db, authz)
	})
}

type Task struct {
	ID    int64
	Title string
}

func TestAnotherPolicyTableAndLoadingNeedNoGORMHandle(t *testing.T) {
	eachDriver(t, func(s service) {
		store := must(plainsql.NewAdapter(s.Context(), s.db, adapter.Config{Table: "rules"}))
		authz := s.open(sekisho.Config{Adapter: store}, editing, inFirst)
		if got := s.ids(s.db, "SELECT COUNT(*) FROM rules", nil); got[0] != 2 {
			s.Errorf("the table has %v rows", got)
		}
		var task Task
		if err := EditTask.Into(&task).Authorize(s.Context(), authz, user, 12); err != nil || task != (Task{12, "build"}) {
			s.Errorf("loaded %v, %v", task, err)
		}
	})
}

type taggedTask struct {
	Number   int64  `db:"id"`
	Title    string `db:"line_1,omitempty"` // not the column of its own name
	Heading  string `db:"title"`
	Sealed   bool   `db:"is_sealed"`
	Line2    string // as sqlc names it
	IsSealed bool   // yields to the tag
	Secret   string `db:"-"`
}

func (taggedTask) TableName() string { return "tasks" }

func TestLoadingReadsTheStructsOfSqlxAndSqlc(t *testing.T) {
	eachDriver(t, func(s service) {
		for _, column := range []string{"line_1 varchar(9)", "line_2 varchar(9)", "is_sealed boolean", "secret varchar(9)"} {
			s.exec(s.db, "ALTER TABLE tasks ADD "+column)
		}
		s.exec(s.db, "UPDATE tasks SET line_1 = 'one', line_2 = 'two', is_sealed = TRUE, secret = 'key'")
		authz, want := s.open(sekisho.Config{}, editing, inFirst), taggedTask{12, "one", "build", true, "two", false, ""}
		var task taggedTask
		if err := EditTask.Into(&task).Authorize(s.Context(), authz, user, 12); err != nil || task != want {
			s.Errorf("loaded %+v, %v", task, err)
		}
		var tasks []taggedTask
		err := plainsql.Transaction(s.Context(), authz, func(_ *sql.Tx, authz *sekisho.Authorizer) error {
			return EditTask.Into(&tasks).Authorize(s.Context(), authz, user, 12)
		})
		if err != nil || !slices.Equal(tasks, []taggedTask{want}) {
			s.Errorf("in a transaction, loaded %+v, %v", tasks, err)
		}
	})
}

func TestQuestionMarksCanBeLeftForAQueryBuilder(t *testing.T) {
	eachDriver(t, func(s service) {
		allowed, args, err := EditTask.SQL(s.Context(), s.open(sekisho.Config{}, editing, inFirst), user, sekisho.SQLOptions{QuestionMarks: true})
		if err != nil || strings.Contains(allowed, "$") || strings.Count(allowed, "?") != len(args) {
			s.Errorf("got %s with %v, %v", allowed, args, err)
		}
	})
}

func TestAMistakeIsAnErrorAndAFilterThatKeepsNothing(t *testing.T) {
	s := service{T: t, db: must(testdb.SQLite(t).DB())}
	s.exec(s.db, tables)
	authz := s.open(sekisho.Config{}, editing, inFirst)
	for name, c := range map[string]struct {
		authz   *sekisho.Authorizer
		subject sekisho.Subject
		query   sekisho.SQLOptions
		want    error
	}{
		"an alias that is SQL":     {authz, user, sekisho.SQLOptions{Alias: "1 = 1) OR (t"}, sekisho.ErrMisuse},
		"an alias that is our own": {authz, user, sekisho.SQLOptions{Alias: "Sekisho_level_1"}, sekisho.ErrMisuse},
		"a negative limit":         {authz, user, sekisho.SQLOptions{LimitHint: -1}, sekisho.ErrMisuse},
		"no subject":               {authz, "", sekisho.SQLOptions{}, sekisho.ErrInvalid},
		"no authorizer":            {nil, user, sekisho.SQLOptions{}, sekisho.ErrMisuse},
		"no transaction":           {plainsql.In(authz, nil), user, sekisho.SQLOptions{}, sekisho.ErrMisuse},
	} {
		allowed, args, err := EditTask.SQL(t.Context(), c.authz, c.subject, c.query)
		if !errors.Is(err, c.want) || len(s.ids(s.db, "SELECT id FROM tasks t WHERE "+allowed, args)) > 0 {
			t.Errorf("%s: got %s, %v; want %v", name, allowed, err, c.want)
		}
	}

	if _, err := plainsql.New(t.Context(), nil, sekisho.Config{}); !errors.Is(err, sekisho.ErrMisuse) {
		t.Errorf("no pool: %v", err)
	}
	must(0, s.db.Close())
	if _, err := plainsql.New(t.Context(), s.db, sekisho.Config{}); !errors.Is(err, sekisho.ErrUnavailable) {
		t.Errorf("a closed pool: %v", err)
	}
}

func TestItLinksNoDriverOfGORMAndNoGin(t *testing.T) {
	for name := range strings.FieldsSeq(string(must(exec.CommandContext(t.Context(), "go", "list", "-deps").Output()))) {
		if slices.ContainsFunc([]string{"gorm.io/driver", "gin-gonic", "sqlite", "pgx"}, func(part string) bool { return strings.Contains(name, part) }) {
			t.Errorf("it links %s", name)
		}
	}
}
