//go:build cluster && unix

package faults

import (
	"testing"
	"time"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

func aStalledNodeReadsNoOldTableGrant(t *testing.T, c *cluster) {
	urls := c.database(t)
	first, db := testdb.Open(t, urls[0]), testdb.Open(t, urls[1])
	for _, statement := range []string{
		"CREATE TABLE team_members (name VARCHAR(20) PRIMARY KEY, team_id BIGINT)", "CREATE TABLE shares (team_id BIGINT PRIMARY KEY, comic_id BIGINT)",
		"INSERT INTO team_members VALUES ('old', 1)", "INSERT INTO shares VALUES (1, 1)",
	} {
		must(t, first.Exec(statement).Error)
	}
	config := quiet
	config.TableGrants = []matcher.TableGrant{
		matcher.Table("team_members").User("name").RoleFrom("team_id", "team:"),
		matcher.Table("shares").SubjectFrom("team_id", "team:").Role("editor").On(comic, "comic_id"),
	}
	change(t, start(t, first, quiet), sekisho.Change{Add: []sekisho.Row{editorsEdit}})
	catchUp(t, db)
	all := ways(t, db, start(t, db, config))
	delete(all, "an admin request")
	answer(t, all, "new", "old")

	for name, ask := range all {
		for revoke, restore := range map[string]string{
			"DELETE FROM team_members": "INSERT INTO team_members VALUES ('old', 1)", "DELETE FROM shares": "INSERT INTO shares VALUES (1, 1)",
		} {
			resume := c.nodes[1].stall(t)
			must(t, first.Exec(revoke).Error)
			time.AfterFunc(100*time.Millisecond, resume)
			if allowed, err := ask(t.Context(), "old"); allowed || err != nil {
				t.Errorf("%s after %s: %v, %v", name, revoke, allowed, err)
			}
			must(t, first.Exec(restore).Error)
			catchUp(t, db)
		}
	}
}
