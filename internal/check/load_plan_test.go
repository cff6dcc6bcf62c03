package check_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

type page struct{ Number int }

// pagesInANest returns an operation on 5,000 pages, whose keys an expression makes from the number n.
func pagesInANest[T matcher.ID](t *testing.T, db *gorm.DB, column, key string) (*sekisho.Authorizer, *sekisho.Operation[T]) {
	ExecAll(t, db, `CREATE TABLE books (id bigint PRIMARY KEY, above bigint); INSERT INTO books VALUES (1, NULL), (2, 1);
		CREATE TABLE pages (id `+column+` PRIMARY KEY, book_id bigint, number int)`)
	Numbered(t, db, 5000, "pages", key+", 2, n")
	book := matcher.Domain[int64]("book", "books").Nests("above")
	read := sekisho.Define("read", matcher.Resource[T]("page", "pages").In(book, "book_id")).Needs("page", "read")
	authz := Start(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{read}})
	Apply(t, authz, sekisho.Change{Add: RowsOf("p, user:7, book:1, page, read")})
	return authz, read
}

func expectFewReads[T matcher.ID](t *testing.T, column, key string, seventh T) {
	t.Run(column, func(t *testing.T) {
		db := testdb.Open(t, testdb.URL(t, "mysql"))
		if column == "uuid" && !testdb.IsMariaDB(t, db) {
			column = "char(36)"
		}
		authz, read := pagesInANest[T](t, db, column, key)
		Must(0, db.Transaction(func(tx *gorm.DB) error {
			reads := func() (sum int) {
				var counters []struct{ Value int }
				Must(0, tx.Raw("SHOW SESSION STATUS LIKE 'Handler_read%'").Scan(&counters).Error)
				for _, counter := range counters {
					sum += counter.Value
				}
				return sum
			}
			var got page
			before := reads()
			Must(0, read.Into(&got).Authorize(t.Context(), authz.In(tx), "user:7", seventh))
			if rows := reads() - before; got.Number != 7 || rows <= 0 || rows > 1000 {
				t.Errorf("loaded page %d by reading %d rows", got.Number, rows)
			}
			return nil
		}))
	})
}

func TestIntoDoesNotReadTheWholeTableOnMySQL(t *testing.T) {
	const digits = "CONCAT('00000000000040008000', LPAD(n, 12, '0'))"
	seventh := uuid.MustParse("00000000-0000-4000-8000-000000000007")
	expectFewReads(t, "bigint", "n", int64(7))
	expectFewReads(t, "varchar(20)", "CONCAT('p', n)", "p7")
	expectFewReads(t, "binary(16)", "UNHEX("+digits+")", seventh)
	expectFewReads(t, "uuid", "CONCAT('00000000-0000-4000-8000-', LPAD(n, 12, '0'))", seventh)
}

// SQLite counts no reads. Its plan shows whether the table that pads a union's rows is an empty one, made once.
func TestIntoDoesNotReadTheWholeTableOnSQLite(t *testing.T) {
	var sent []string
	db := testdb.Watched(t, testdb.URL(t, "sqlite"), func(statement string) { sent = append(sent, statement) })
	authz, read := pagesInANest[int64](t, db, "bigint", "n")
	Must(0, read.Into(&page{}).Authorize(t.Context(), authz, "user:7", 7))

	statement := sent[slices.IndexFunc(sent, func(s string) bool { return strings.Contains(s, "t0.*") })]
	rows := Must(Must(db.DB()).QueryContext(t.Context(), "EXPLAIN QUERY PLAN "+statement, make([]any, strings.Count(statement, "?"))...))
	var steps []string
	for rows.Next() {
		var step string
		Must(0, rows.Scan(new(int), new(int), new(int), &step))
		steps = append(steps, step)
	}
	if Must(0, errors.Join(rows.Err(), rows.Close())); !slices.Contains(steps, "MATERIALIZE t") {
		t.Errorf("the plan is:\n%s", strings.Join(steps, "\n"))
	}
}
