package sekisho_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/casbin/casbin/v2"
	"gorm.io/gorm"
	"pgregory.net/rapid"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// countUnions returns how many of db's statements have gathered their rows by a union.
func countUnions(db *gorm.DB) *int {
	unions := new(int)
	must(0, db.Callback().Query().After("gorm:query").Register("test:unions", func(db *gorm.DB) {
		if strings.Contains(db.Statement.SQL.String(), " UNION ALL SELECT sekisho_level_") {
			*unions++
		}
	}))
	return unions
}

// padDrive adds so many documents and folders that a union pays. None of them is anyone's to see.
func padDrive(t tester, db *gorm.DB) {
	numbered(t, db, 14_000, "documents", "10000 + n, 9999, NULL, false")
	numbered(t, db, 14_000, "folders", "10000 + n, 9999, NULL, true")
	execAll(t, db, map[string]string{"mysql": "ANALYZE TABLE ", "postgres": "ANALYZE "}[db.Name()]+"documents, folders")
}

// onServersWithoutJIT saves the minutes that PostgreSQL would spend on compiling whole lists.
func onServersWithoutJIT(t *testing.T, test func(*testing.T, *gorm.DB)) {
	for dialect, settings := range map[string]string{"mysql": "", "postgres": "jit=off"} {
		t.Run(dialect, func(t *testing.T) { test(t, openWith(t, testdb.URL(t, dialect), settings)) })
	}
}

func TestListsAgreeWhereAFewRowsOfManyAreAllowed(t *testing.T) {
	onServersWithoutJIT(t, func(t *testing.T, db *gorm.DB) {
		driveTables(db)
		unions, verdicts := countUnions(db), map[bool]int{}
		seeded(t, 8, func(t *rapid.T) {
			w := drawDrive(t, nil)
			for len(w.grants) < 4 || w.everyone != "" { // or few subjects would have a union
				w = drawDrive(t, nil)
			}
			read := sekisho.Define("read", w.document).Needs("document", "read")
			sign := sekisho.Define("sign", w.document).Needs("document", "write").AlsoNeeds("document", "sign")
			arrange := sekisho.Define("arrange", w.folder).Needs("folder", "write")
			ctx, authz := w.open(t, db, w.config(read, sign, arrange))
			padDrive(t, db)
			a := driveAsker{t, ctx, db, authz, verdicts}
			plain := &plainCasbin{w, sekisho.DefaultModel(), map[string]*casbin.Enforcer{}}
			a.agree(w, sign, func(subject string, brings bool, lineage []string) bool {
				return plain.allows(subject, brings, lineage, "document", "write") && plain.allows(subject, brings, lineage, "document", "sign")
			})
			a.agree(w, arrange, func(subject string, brings bool, lineage []string) bool {
				return plain.allows(subject, brings, lineage, "folder", "write")
			})
			a.agree(w, read, func(subject string, brings bool, lineage []string) bool {
				return plain.allows(subject, brings, lineage, "document", "read")
			})
			parent := among(t, "folder:1", "folder:2", "workspace:1")
			a.agree(w, read.Within(parent), func(subject string, brings bool, lineage []string) bool {
				return plain.allows(subject, brings, lineage, "document", "read") && slices.Contains(lineage, parent)
			})
		})
		if t.Logf("%d unions, verdicts: %v", *unions, verdicts); *unions < 20 || verdicts[true] < 50 {
			t.Errorf("%d unions and the verdicts %v prove little", *unions, verdicts)
		}
	})
}

func TestAnOldCountOfASubjectsRowsLeavesNoneOut(t *testing.T) {
	onServers(t, func(t *testing.T, db *gorm.DB) {
		authz, unions := drive(t, db, driveConfig()), countUnions(db)
		padDrive(t, db)
		expectCount := func(subject sekisho.Subject, want int64, wantUnions int) {
			t.Helper()
			var got int64
			*unions = 0
			must(0, authz.Visible(t.Context(), db, subject, editDocument).Model(&driveDocument{}).Count(&got).Error)
			if got != want || *unions != wantUnions {
				t.Errorf("%s sees %d rows by %d unions, want %d by %d", subject, got, *unions, want, wantUnions)
			}
		}
		expectCount("user:3", 3, 1)
		numbered(t, db, 3000, "documents", "100 + n, 3, 1, false")
		expectCount("user:3", 3003, 1)
		expectCount("user:1", 3002, 0)
		execAll(t, db, "DELETE FROM members")
		expectCount("user:3", 0, 1)
	})
}

// A page looks up from each row, on MySQL by a fixed number of joins. The spoiled folder lies on either side of their reach.
func TestAPageHeedsEachFolderAboveARow(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		const depth = 11
		authz := drive(t, db, driveConfig())
		apply(t, authz, sekisho.Change{Add: rowsOf("g, user:7, reader, *")})
		execAll(t, db, "INSERT INTO workspaces VALUES (3, false, true), (0, false, true); DELETE FROM documents")
		for change, spoils := range map[string]bool{
			"deleted = true": true, "parent_id = 999": true, "parent_id = 111": true, "workspace_id = 3": true, "workspace_id = 999": true,
			"workspace_id = 0": true, "workspace_id = 2": false, "parent_id = 0": false,
		} {
			ladder(t, db, depth)
			execAll(t, db, "UPDATE folders SET "+change+" WHERE id = 102")
			want := []int64{101}
			for id := int64(102); id <= 100+depth && !spoils; id++ {
				want = append(want, id)
			}
			t.Run(change, func(t *testing.T) { expectDocuments(t, db, authz, readDocument, "user:7", want...) })
			execAll(t, db, "DELETE FROM documents; DELETE FROM folders")
		}
	})
}
