package adminpage_test

import (
	"testing"
	"time"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
)

// newTableSite has Hanako as an editor of department 1 by one table, and as an episode's author by another.
func newTableSite(t *testing.T) *site {
	department := matcher.Domain[int64]("department", "departments").Label("name")
	comic := matcher.Domain[int64]("comic", "comics").In(department, "department_id").Label("title")
	episode := matcher.Resource[int64]("episode", "episodes").In(comic, "comic_id").Label("title")
	return newSiteWith(t, prefix, sekisho.Config{
		Everyone: "anyone", SignedIn: "users",
		Timeout:    *patience, // under the race detector, SQLite takes many seconds over 100,000 credits
		Operations: []sekisho.AnyOperation{sekisho.Define("episode.sign", episode).Needs("comic", "List").AlsoNeeds("episode", "Sign")},
		TableGrants: []matcher.TableGrant{
			matcher.Table("staff").User("user_id").Role("editor").On(department, "department_id"),
			matcher.Table("credits").User("user_id").Role("author").On(episode, "episode_id"),
			comic.Grants().Where("official", true).Subject("anyone").Role("visitor"),
		},
	}, mangaPolicy+"\np author * episode Sign\np visitor * comic List\ng user:4 publisher comic:3")
}

func TestTableGrants(t *testing.T) {
	p := startChromium(t).open(newTableSite(t), aoi, "people?subject=user:4")
	p.site.exec("INSERT INTO staff VALUES (3, 4, 1); INSERT INTO credits VALUES (4, 11)")
	look := func(scene string) { t.Helper(); p.look("tables-" + scene) }

	p.visit("domains?domain=comic:1")
	p.see("Everyone, signed in or not", "has the role visitor Kept in the table comics", "has the role editor Kept in the table staff, with id = 3")
	p.wantNoControl("Remove: anyone")
	look("domain")

	p.click("Add a person")
	p.click("Role")
	p.until(`all("[role=option]").map(nameOf).slice(-2).every((name, i) => name.startsWith(["anyone", "users"][i]))`)

	p.visit("people?subject=user:4")
	p.see("editor in department 少年編集部 Kept in the table staff", "author in episode 関所の剣 › 第1話 通行手形 Kept in the table credits", "Every signed-in user has this role")
	p.wantNoControl("Remove: 山田 花子 has the role editor", "Remove: 山田 花子 has the role author")
	look("person")
	p.click("Remove all")
	p.see("1 entry will be removed", "Kept in the table staff")
	look("remove-all")
	p.apply()
	p.click("関所の剣 › 第1話 通行手形")
	p.see("Granted here", "has the role author Kept in the table credits")
	p.wantNoControl("Add a person")

	p.visit("check?subject=user:4&operation=episode.sign&target=episode:11")
	p.see("Yes", "It needs List comic", "Everyone has this role", "It also needs Sign episode", "Kept in the table credits, with episode_id = 11, user_id = 4")
	look("allowed")
	p.visit("check?subject=user:7&operation=episode.sign&target=episode:11")
	p.see("may not", "and so may List comic", "has no role here that may Sign episode")
	p.resize(360, 740)
	look("denied")
	p.resize(1280, 800)

	p.visit("roles?role=visitor")
	p.click("Watch episode")
	p.click("Preview")
	p.until(`all(".stack > *")[0].innerText.startsWith("This gives something to everyone, signed in or not.")`)
	p.seeNo("Nobody gains", "This change gives")
	look("everyone")
	p.apply()

	p.site.exec("WITH RECURSIVE n(i) AS (SELECT 100 UNION ALL SELECT i + 1 FROM n WHERE i < 100100) INSERT INTO credits SELECT i, 11 FROM n")
	p.visit("people?subject=author")
	p.see("There are too many grants to list in the table credits", "Kept in the table credits")
	look("too-many")
}

func TestTokenGroupsAreNotShownAsEmpty(t *testing.T) {
	s := newSiteWith(t, prefix, sekisho.Config{Operations: mangaOperations()}, mangaPolicy+"\ng group:leads editor comic:1\ng user:4 publisher comic:3\ng user:4 viewer comic:2")
	p := startChromium(t).open(s, aoi, "domains?domain=comic:1")
	p.see("Whoever signs in with this group")
	p.visit("people?subject=group:leads")
	p.see("Whoever signs in with this group")
	p.seeNo("Nobody holds it")
	p.visit("check?subject=user:4&object=policy&action=Edit&target=comic:1")
	p.see("may not", "The groups of their sign-in are not known here")
	p.visit("people?subject=user:4")
	p.click("Remove all")
	p.see("People also keep whatever the groups of their sign-in give them")
}

func TestTheEndOfATablesWindowIsShown(t *testing.T) {
	department := matcher.Domain[int64]("department", "departments").Label("name")
	comic := matcher.Domain[int64]("comic", "comics").In(department, "department_id").Label("title")
	end := time.Now().UTC().Truncate(24*time.Hour).AddDate(0, 0, 5).Add(20 * time.Hour) // the next morning in Tokyo
	startChromium(t).everyWay(t, func(t *testing.T, browser chromium) {
		s := newSiteWith(t, prefix, sekisho.Config{
			Operations:  []sekisho.AnyOperation{sekisho.Define("comic.view", comic).Needs("comic", "Watch")},
			TableGrants: []matcher.TableGrant{matcher.Table("contracts").User("user_id").Role("editor").On(comic, "comic_id").Until("ends_at")},
		}, mangaPolicy)
		s.exec("INSERT INTO contracts VALUES (4, 1, ?), (5, 1, NULL)", end)
		p := browser.open(s, kenji, "people")
		inTokyo := end.In(p.moveTo("Asia/Tokyo"))
		date := p.in(inTokyo.Format("2006, "), inTokyo.Format("2006年1月2日 ")) + "5:00"

		p.see(p.say("attention.ending", "count", 1, "days", 14), "山田 花子", date)
		p.until(`all(".attention button").length === 0`)
		p.look("window-first-page")
		p.visit("access")
		p.see(date, p.say("access.noEnd"))
		p.until(`all("tbody time").some((e) => e.dateTime === a)`, end.Format(time.RFC3339))
		p.look("window-review")
		p.click(p.say("access.filter.ending", "days", 14) + " 1")
		p.see("山田 花子", date)
		p.seeNo(p.say("access.noEnd"))
		p.until(`all("tbody input, tbody button").length === 0`)
	})
}
