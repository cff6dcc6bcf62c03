package recipes

import (
	"testing"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/sekishotest"
)

var teams = matcher.TableOf[TeamMember]().User("user_id").RoleFrom("team_id", "team:")
var shares = matcher.TableOf[Share]().SubjectFrom("team_id", "team:").Role("writer").On(Folders, "folder_id")

func TestATeamReachesOnlyWhatIsSharedWithIt(t *testing.T) {
	db := openSample(t)
	insert(t, db, []TeamMember{{UserID: 8, TeamID: 1}, {UserID: 9, TeamID: 2}}, &Share{TeamID: 1, FolderID: 2})
	authz := authorizer(t, db, sekisho.Config{TableGrants: []matcher.TableGrant{teams, shares}}, roles)

	sekishotest.Expect(t, authz,
		sekishotest.Allow(sekisho.User(8), Edit, 20),
		sekishotest.Deny(sekisho.User(8), Read, 10),
		sekishotest.Deny(sekisho.User(9), Read, 20),
	)

	must(t, db.Delete(&TeamMember{UserID: 8, TeamID: 1}).Error)
	sekishotest.Expect(t, authz, sekishotest.Deny(sekisho.User(8), Read, 20))
}
