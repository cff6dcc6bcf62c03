package lists

import (
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// A page looks up from each row, on MySQL by a fixed number of joins. The spoiled folder lies on either side of their reach.
func TestAPageHeedsEachFolderAboveARow(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		const depth = 11
		authz := Drive(t, db, DriveConfig())
		Apply(t, authz, sekisho.Change{Add: RowsOf("g, user:7, reader, *")})
		ExecAll(t, db, "INSERT INTO workspaces VALUES (3, false, true), (0, false, true); DELETE FROM documents")
		for change, spoils := range map[string]bool{
			"deleted = true": true, "parent_id = 999": true, "parent_id = 111": true, "workspace_id = 3": true, "workspace_id = 999": true,
			"workspace_id = 0": true, "workspace_id = 2": false, "parent_id = 0": false,
		} {
			Ladder(t, db, depth)
			ExecAll(t, db, "UPDATE folders SET "+change+" WHERE id = 102")
			want := []int64{101}
			for id := int64(102); id <= 100+depth && !spoils; id++ {
				want = append(want, id)
			}
			t.Run(change, func(t *testing.T) { ExpectDocuments(t, db, authz, ReadDocument, "user:7", want...) })
			ExecAll(t, db, "DELETE FROM documents; DELETE FROM folders")
		}
	})
}
