package tablegrants

import (
	"slices"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestRowsOfTheApplicationStandForGrants(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := Drive(t, db, DriveConfig())
		for subject, want := range map[sekisho.Subject][]int64{
			sekisho.Anonymous: {40},
			"user:1":          {10, 40},
			"user:2":          {10, 20, 30, 40},
			"user:4":          {40}, // has not accepted
			"user:5":          {40}, // has a level that is not mapped
			"user:6":          {20, 30, 40, 50},
			"user:0":          {40},
			"user:01":         {40},
			"user:1abc":       {40},
		} {
			ExpectDocuments(t, db, authz, ReadDocument, subject, want...)
		}
		ExpectDocuments(t, db, authz, EditDocument, "user:2")
		ExpectDocuments(t, db, authz, EditDocument, "user:3", 10, 20, 30)
		ExpectDocuments(t, db, authz, SignDocument, "user:1", 10, 40)
		ExpectDocuments(t, db, authz, SignDocument, "user:3")
		ExpectDocuments(t, db, authz, DeleteDocument, "user:1") // a grant on the document says nothing of its folder

		want := []sekisho.Subject{"author", "team:1", "user:3", "user:6", "writer"}
		if got := Must(EditDocument.WhoCan(t.Context(), authz, 30)); !slices.Equal(got, want) {
			t.Errorf("WhoCan gives %v, want %v", got, want)
		}
	})
}

func TestALockingCheckReadsTableGrantsAsTheyAreNow(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := Drive(t, db, DriveConfig())
		Must(0, authz.Transaction(t.Context(), func(tx *gorm.DB, authz *sekisho.Authorizer) error {
			ExecAll(t, tx, "INSERT INTO team_members VALUES (7, 1)")
			Expect(t, Allow, EditDocument, authz, "user:7", 20, 30)
			Expect(t, Deny, EditDocument, authz, "user:7", 10)
			Expect(t, Deny, EditDocument, authz, "user:1", 60)
			return nil
		}))
		if db.Name() == "sqlite" { // whose transactions admit no other writer
			return
		}
		Must(0, authz.Transaction(t.Context(), func(tx *gorm.DB, authz *sekisho.Authorizer) error {
			Must(0, tx.Find(&[]DriveMember{}).Error) // MySQL takes its snapshot here
			ExecAll(t, db, "DELETE FROM members WHERE user_id = 3; DELETE FROM team_members WHERE user_id = 6; INSERT INTO team_members VALUES (8, 1)")
			Expect(t, Deny, EditDocument, authz, "user:3", 30)
			Expect(t, Deny, EditDocument, authz, "user:6", 30)
			Expect(t, Allow, EditDocument, authz, "user:8", 30)
			return nil
		}))
	})
}
