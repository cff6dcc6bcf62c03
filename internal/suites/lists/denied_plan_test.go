package lists

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

// PostgreSQL compiles a statement that it expects to be dear, which takes up to seconds.
func TestPostgresExpectsAPageUnderBansToBeCheap(t *testing.T) {
	const jitAboveCost = 100_000 // the server's default
	for column, spell := range map[string]string{"bigint": "(?)", "text": "'k' || (?)", "uuid": "md5((?)::text)::uuid"} {
		t.Run(column, func(t *testing.T) {
			db := testdb.Open(t, testdb.URL(t, "postgres"))
			id := func(number string) string { return strings.Replace(spell, "?", number, 1) }
			for _, table := range []string{"clinics", "wards", "charts", "bans"} {
				ExecAll(t, db, strings.ReplaceAll("CREATE TABLE "+table+" (id ? PRIMARY KEY, owner ?, above ?, who text)", "?", column))
			}
			Numbered(t, db, 50, "clinics", id("n"))
			Numbered(t, db, 10_000, "wards", id("n")+", "+id("n % 50 + 1")+", CASE WHEN n > 1000 THEN "+id("n % 1000 + 1")+" END")
			Numbered(t, db, 20_000, "charts", id("n")+", "+id("n % 10000 + 1"))
			Numbered(t, db, 10, "bans", id("n")+", NULL, NULL, 'ann'")
			ExecAll(t, db, "CREATE INDEX ON wards (above); CREATE INDEX ON wards (owner); CREATE INDEX ON charts (owner); ANALYZE")

			page := map[string]func(*testing.T, *gorm.DB) *gorm.Statement{
				"bigint": pageUnderBans[int64], "text": pageUnderBans[string], "uuid": pageUnderBans[uuid.UUID],
			}[column]
			statement := page(t, db)
			var explained []byte
			Must(0, Must(db.DB()).QueryRowContext(t.Context(), "EXPLAIN (FORMAT JSON) "+statement.SQL.String(), statement.Vars...).Scan(&explained))
			var plans []struct {
				Plan struct {
					Cost float64 `json:"Total Cost"`
				}
			}
			Must(0, json.Unmarshal(explained, &plans))
			if cost := plans[0].Plan.Cost; cost <= 0 || cost >= jitAboveCost {
				t.Errorf("the page's cost is %.0f:\n%s", cost, &statement.SQL)
			}
		})
	}
}

// pageUnderBans returns the statement for someone who may read every chart, but for those in the clinics that ban her.
func pageUnderBans[T matcher.ID](t *testing.T, db *gorm.DB) *gorm.Statement {
	clinic := matcher.Domain[T]("clinic", "clinics")
	ward := matcher.Domain[T]("ward", "wards").Nests("above").In(clinic, "owner")
	read := sekisho.Define("read", matcher.Resource[T]("chart", "charts").In(ward, "owner")).Needs("chart", "read")
	authz := Start(t, db, sekisho.Config{
		Model: DenyModel, Operations: []sekisho.AnyOperation{read},
		TableGrants: []matcher.TableGrant{matcher.Table("bans").User("who").Role("banned").On(clinic, "id")},
	})
	Apply(t, authz, sekisho.Change{Add: RowsOf("p, user:ann, *, chart, read, allow\np, banned, *, chart, read, deny")})
	query := authz.Visible(t.Context(), db, "user:ann", read).Session(&gorm.Session{DryRun: true}).Table("charts").Order("id").Limit(50).Pluck("id", new([]T))
	return Must(query.Statement, query.Error)
}
