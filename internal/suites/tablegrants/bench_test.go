package tablegrants

import (
	"errors"
	"slices"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

// hugeDrive has a million documents in 20,000 folders, which lie five deep in 200 workspaces. User 1 wrote every
// document, and workspace 1 has a million members from user 2 on. User 3 is also in 10,000 teams, each with a folder.
// The last 100 documents lie instead in folders 30,001 to 30,100, one in another.
func hugeDrive(b *testing.B, db *gorm.DB) {
	DriveTables(db)
	Numbered(b, db, 200, "workspaces", "n, false, false")
	Numbered(b, db, 20_000, "folders", "n, CASE WHEN n % 5 <> 1 THEN n - 1 END, CASE WHEN n % 5 = 1 THEN (n - 1) / 5 % 200 + 1 END, false")
	Numbered(b, db, 100, "folders", "30000 + n, CASE WHEN n > 1 THEN 29999 + n END, CASE WHEN n = 1 THEN 2 END, false")
	Numbered(b, db, 1_000_000, "documents", "n, CASE WHEN n > 999900 THEN n - 969900 ELSE n % 20000 + 1 END, 1, false")
	Numbered(b, db, 1_000_000, "members (id, user_id, workspace_id, level, accepted)", "n, n + 1, 1, 1, true")
	Numbered(b, db, 10_000, "team_members", "3, n")
	Numbered(b, db, 10_000, "shares", "n, 2 * n")
	analyze := map[string]string{"mysql": "ANALYZE TABLE workspaces, folders, documents, members, team_members, shares", "postgres": "VACUUM ANALYZE", "sqlite": "ANALYZE"}
	ExecAll(b, db, analyze[db.Name()])
}

// BenchmarkTableGrants times the limits. The ordinary cases are in bench/.
func BenchmarkTableGrants(b *testing.B) {
	for _, name := range testdb.Dialects() {
		b.Run(name, func(b *testing.B) {
			db, ctx := testdb.Open(b, testdb.URL(b, name)), b.Context()
			hugeDrive(b, db)
			open := func(config sekisho.Config) *sekisho.Authorizer {
				config.CompareEvery, config.Logger = -1, Quiet
				authz := Must(sekisho.New(ctx, db, config))
				b.Cleanup(func() { Must(0, authz.Close()) })
				Must(authz.Apply(ctx, sekisho.Change{Add: RowsOf(DrivePolicy)}))
				return authz
			}
			authz := open(DriveConfig())
			flatDocument := matcher.Resource[int64]("document", "documents")
			readFlat := sekisho.Define("read", flatDocument).Needs("document", "read")
			flat := open(sekisho.Config{Operations: []sekisho.AnyOperation{readFlat}, Everyone: "anyone", TableGrants: []matcher.TableGrant{
				flatDocument.Grants().User("author_id").Role("author"),
				matcher.Table("members").Where("accepted", true).Subject("anyone").Role("reader").On(flatDocument, "id"), // as a million public rows
			}})

			thousand := make([]int64, 1000)
			for i := range thousand {
				thousand[i] = int64(1 + 997*i)
			}
			can := func(subject sekisho.Subject, ids ...int64) func() bool {
				return func() bool { return Must(ReadDocument.Can(ctx, authz, subject, ids...)) }
			}
			page := func(scope func(*gorm.DB) *gorm.DB) func() bool {
				return func() bool {
					var ids []int64
					Must(0, db.Table("documents").Scopes(scope).Order("id").Limit(50).Pluck("id", &ids).Error)
					return len(ids) == 50
				}
			}
			byHand := page(func(db *gorm.DB) *gorm.DB {
				Must(flat.Adapter().Revision(ctx))
				return db.Where("author_id = ? OR EXISTS (SELECT 1 FROM members m WHERE m.id = documents.id AND m.accepted = ?)", 2, true)
			})
			for _, c := range []struct {
				name  string
				right func() bool
			}{
				{"check/owner of 1000", can("user:1", thousand...)},
				{"check/in 10000 teams", can("user:3", 9)},
				{"check/100 deep", can("user:1", 1_000_000)},
				{"page/public, no folders", page(readFlat.Scope(ctx, flat, "user:2"))},
				{"page/public, by hand", byHand},
				{"page/one of a million members", page(ReadDocument.Scope(ctx, authz, "user:500000"))},
				{"page/in 10000 teams", page(ReadDocument.Scope(ctx, authz, "user:3"))},
				{"count/one of a million members", func() bool {
					var n int64
					Must(0, db.Table("documents").Scopes(ReadDocument.Scope(ctx, authz, "user:500000")).Count(&n).Error)
					return n > 0
				}},
				{"who-can/a million members, refused", func() bool {
					_, err := ReadDocument.WhoCan(ctx, authz, 4)
					return errors.Is(err, sekisho.ErrUnsupported)
				}},
				{"who-can/beside a million members", func() bool { return slices.Contains(Must(EditDocument.WhoCan(ctx, authz, 4)), "user:1") }},
			} {
				b.Run(c.name, func(b *testing.B) {
					for b.Loop() {
						if !c.right() {
							b.Fatal("a wrong answer")
						}
					}
				})
			}
		})
	}
}
