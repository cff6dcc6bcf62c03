package matcher_test

import (
	"context"
	"fmt"

	"github.com/glebarez/sqlite"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
)

type Project struct {
	gorm.Model
	Name string
}

type Document struct {
	gorm.Model
	ProjectID uint
}

var (
	Projects  = matcher.DomainOf[Project, uint]("project")
	Documents = matcher.ResourceOf[Document, uint]("document").BelongsTo(Projects)
)

// openEmpty returns an empty database, and the function that closes it.
func openEmpty() (*gorm.DB, func()) {
	db, err := gorm.Open(sqlite.Open(":memory:"))
	check(err)
	pool, err := db.DB()
	check(err)
	pool.SetMaxOpenConns(1) // each connection would have a database of its own
	return db, func() { check(pool.Close()) }
}

// The models give the tables, the keys, the soft deletes and the column project_id.
func ExampleDomainOf() {
	ctx, user := context.Background(), sekisho.User(7)
	db, closeDB := openEmpty()
	defer closeDB()
	check(db.AutoMigrate(&Project{}, &Document{}))
	check(db.Create([]Project{{Name: "Apollo"}, {Name: "Hermes"}}).Error)
	check(db.Create([]Document{{ProjectID: 1}, {ProjectID: 1}, {ProjectID: 2}}).Error)

	read := sekisho.Define("document.read", Documents).Needs("document", "read")
	authz, err := sekisho.New(ctx, db, sekisho.Config{Operations: []sekisho.AnyOperation{read}})
	check(err)
	defer authz.Close()
	_, err = authz.Apply(ctx, sekisho.Change{Add: []sekisho.Row{
		sekisho.Permission("reader", "*", "document", "read"),
		sekisho.Grant(user, "reader", Projects.Ref(1)),
	}})
	check(err)

	fmt.Println(read.Filter(ctx, authz, user, 1, 2, 3))
	check(db.Delete(&Document{}, 2).Error)
	fmt.Println(read.Filter(ctx, authz, user, 1, 2, 3))
	// Output:
	// [1 2] <nil>
	// [1] <nil>
}

// Requests name an article by its slug, while a comment holds the article's id.
func ExampleKind_References() {
	ctx, user := context.Background(), sekisho.User(7)
	db, closeDB := openEmpty()
	defer closeDB()
	check(db.Exec(`CREATE TABLE articles (id integer PRIMARY KEY, slug text UNIQUE);
		CREATE TABLE comments (id integer PRIMARY KEY, article_id integer);
		INSERT INTO articles VALUES (1, 'dragons'), (2, 'elves');
		INSERT INTO comments VALUES (11, 1), (21, 2)`).Error)

	article := matcher.Domain[string]("article", "articles").Key("slug")
	comment := matcher.Resource[int64]("comment", "comments").In(article, "article_id").References("id")

	edit := sekisho.Define("comment.edit", comment).Needs("comment", "edit")
	authz, err := sekisho.New(ctx, db, sekisho.Config{Operations: []sekisho.AnyOperation{edit}})
	check(err)
	defer authz.Close()
	_, err = authz.Apply(ctx, sekisho.Change{Add: []sekisho.Row{
		sekisho.Permission("moderator", "*", "comment", "edit"),
		sekisho.Grant(user, "moderator", "article:dragons"),
	}})
	check(err)

	fmt.Println(edit.Filter(ctx, authz, user, 11, 21))
	// Output: [11] <nil>
}
