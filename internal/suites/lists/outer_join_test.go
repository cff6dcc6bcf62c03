package lists

import (
	"slices"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

// The subject holds one clinic and one ward, and asks for the charts of another ward.
// MySQL then rules out the ward beforehand, and must still heed which clinic the other one is in.
func TestAListNarrowedToOneParentHeedsItsAncestors(t *testing.T) {
	for _, columns := range [][2]string{{"bigint", "bigint"}, {"bigint", "varchar(20)"}} {
		testdb.Each(t, func(t *testing.T, db *gorm.DB) { narrowedList[int64](t, db, columns[0], columns[1]) })
	}
	testdb.Each(t, func(t *testing.T, db *gorm.DB) { narrowedList[string](t, db, "varchar(20)", "varchar(20)") })
}

func narrowedList[T matcher.ID](t *testing.T, db *gorm.DB, key, reference string) {
	for _, table := range []string{"clinics", "wards", "charts"} {
		ExecAll(t, db, "CREATE TABLE "+table+" (id "+key+" PRIMARY KEY, owner "+reference+")")
	}
	ExecAll(t, db, `INSERT INTO clinics VALUES ('1', NULL), ('3', NULL);
		INSERT INTO wards VALUES ('1', '1'), ('2', '3'), ('7', '1'); INSERT INTO charts VALUES ('1', '1'), ('2', '2'), ('7', '7')`)
	ward := matcher.Domain[T]("ward", "wards").In(matcher.Domain[T]("clinic", "clinics"), "owner")
	read := sekisho.Define("read", matcher.Resource[T]("chart", "charts").In(ward, "owner")).Needs("chart", "read")
	authz := Start(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{read}})
	Apply(t, authz, sekisho.Change{Add: RowsOf("p, user:7, clinic:3, chart, read\np, user:7, ward:7, chart, read")})

	for _, prepared := range []bool{false, true} {
		db := db.Session(&gorm.Session{PrepareStmt: prepared})
		for id, want := range map[string][]string{"1": nil, "2": {"2"}, "7": {"7"}} {
			for how, query := range map[string]*gorm.DB{
				"Within":     authz.Visible(t.Context(), db, "user:7", read.Within("ward:"+id)),
				"its parent": authz.Visible(t.Context(), db, "user:7", read).Where("owner = ?", id),
				"its key":    authz.Visible(t.Context(), db, "user:7", read).Where("id = ?", id),
			} {
				var got []string
				if Must(0, query.Table("charts").Pluck("id", &got).Error); !slices.Equal(got, want) {
					t.Errorf("%s by %s, prepared %t, with a %s reference to a %s: got %v, want %v", id, how, prepared, reference, key, got, want)
				}
			}
		}
	}
}
