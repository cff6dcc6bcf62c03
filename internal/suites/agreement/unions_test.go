package agreement

import (
	"slices"
	"strings"
	"testing"

	"github.com/casbin/casbin/v2"
	"gorm.io/gorm"
	"pgregory.net/rapid"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// countUnions returns how many of db's statements have gathered their rows by a union.
func countUnions(db *gorm.DB) *int {
	unions := new(int)
	Must(0, db.Callback().Query().After("gorm:query").Register("test:unions", func(db *gorm.DB) {
		if strings.Contains(db.Statement.SQL.String(), " UNION ALL SELECT sekisho_level_") {
			*unions++
		}
	}))
	return unions
}

// padDrive adds so many documents and folders that a union pays. None of them is anyone's to see.
func padDrive(t Tester, db *gorm.DB) {
	Numbered(t, db, 14_000, "documents", "10000 + n, 9999, NULL, false")
	Numbered(t, db, 14_000, "folders", "10000 + n, 9999, NULL, true")
	ExecAll(t, db, map[string]string{"mysql": "ANALYZE TABLE ", "postgres": "ANALYZE "}[db.Name()]+"documents, folders")
}

// onServersWithoutJIT saves the minutes that PostgreSQL would spend on compiling whole lists.
func onServersWithoutJIT(t *testing.T, test func(*testing.T, *gorm.DB)) {
	for dialect, settings := range map[string]string{"mysql": "", "postgres": "jit=off"} {
		t.Run(dialect, func(t *testing.T) { test(t, OpenWith(t, testdb.URL(t, dialect), settings)) })
	}
}

func TestListsAgreeWhereAFewRowsOfManyAreAllowed(t *testing.T) {
	onServersWithoutJIT(t, func(t *testing.T, db *gorm.DB) {
		DriveTables(db)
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
	OnServers(t, func(t *testing.T, db *gorm.DB) {
		authz, unions := Drive(t, db, DriveConfig()), countUnions(db)
		padDrive(t, db)
		expectCount := func(subject sekisho.Subject, want int64, wantUnions int) {
			t.Helper()
			var got int64
			*unions = 0
			Must(0, authz.Visible(t.Context(), db, subject, EditDocument).Model(&DriveDocument{}).Count(&got).Error)
			if got != want || *unions != wantUnions {
				t.Errorf("%s sees %d rows by %d unions, want %d by %d", subject, got, *unions, want, wantUnions)
			}
		}
		expectCount("user:3", 3, 1)
		Numbered(t, db, 3000, "documents", "100 + n, 3, 1, false")
		expectCount("user:3", 3003, 1)
		expectCount("user:1", 3002, 0)
		ExecAll(t, db, "DELETE FROM members")
		expectCount("user:3", 0, 1)
	})
}
