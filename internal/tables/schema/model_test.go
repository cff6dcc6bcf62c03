package schema_test

import (
	"testing"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"
	"gorm.io/gorm/schema"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

// unixDeletion marks deleted rows as GORM's soft_delete plugin does: a live row has 0.
type unixDeletion uint

func (unixDeletion) QueryClauses(field *schema.Field) []clause.Interface {
	return []clause.Interface{clause.Where{Exprs: []clause.Expression{clause.Eq{Column: clause.Column{Table: clause.CurrentTable, Name: field.DBName}, Value: 0}}}}
}

type expiry int

func (expiry) QueryClauses(*schema.Field) []clause.Interface {
	return []clause.Interface{clause.Where{Exprs: []clause.Expression{gorm.Expr("expires > 5")}}}
}

type (
	Workspace struct {
		gorm.Model
		Slug    string   `gorm:"column:slug"` // Key names a column, under any strategy
		Folders []Folder `gorm:"foreignKey:Home"`
		Notes   []Note   `gorm:"polymorphic:Owner"`
	}
	Folder struct {
		Code    int64 `gorm:"primaryKey"`
		Home    uint
		Removed unixDeletion
	}
	Document struct {
		ID        int64
		PlaceCode int64
		Place     Folder         `gorm:"foreignKey:PlaceCode"`
		DeletedAt gorm.DeletedAt `gorm:"zeroValue:1971-01-01 00:00:01;default:'1971-01-01 00:00:01'"`
	}
	Page struct {
		ID          int64
		WorkspaceID uint
	}
	Note struct {
		ID, OwnerID int64
		OwnerType   string
	}
	Transfer struct {
		ID           int64
		FromID, ToID uint
		From, To     Workspace
		Expires      expiry
	}
	// Invitation's WorkspaceID is a partner's, whatever its name says.
	Invitation struct {
		ID          int64
		WorkspaceID uint
		Workspace   Partner
	}
	Partner struct{ ID uint }

	Membership struct {
		ID, Tenant int64 `gorm:"primaryKey;autoIncrement:false"`
	}
)

var (
	workspace = matcher.DomainOf[Workspace, string]("workspace").Key("slug")
	folder    = matcher.DomainOf[Folder, int64]("folder").BelongsTo(workspace)
	document  = matcher.ResourceOf[Document, int64]("document").BelongsTo(folder)
	page      = matcher.ResourceOf[Page, int64]("page").BelongsTo(workspace)
)

// named opens a new database under a naming strategy, with the models' tables.
func named(t *testing.T, dialect string, strategy schema.NamingStrategy) *gorm.DB {
	t.Helper()
	db := testdb.Open(t, testdb.URL(t, dialect))
	db.NamingStrategy, db.DisableForeignKeyConstraintWhenMigrating = strategy, true
	if err := db.AutoMigrate(&Workspace{}, &Folder{}, &Document{}, &Page{}, &Note{}, &Transfer{}, &Invitation{}, &Membership{}); err != nil {
		t.Fatal(err)
	}
	return db
}

func TestAKindReadsItsModelUnderEachNamingStrategy(t *testing.T) {
	readDocument, readPage := reading(document), reading(page)
	for _, dialect := range testdb.Dialects() {
		for table, strategy := range map[string]schema.NamingStrategy{"documents": {}, "app_Document": {TablePrefix: "app_", SingularTable: true, NoLowerCase: true}} {
			t.Run(dialect+"/"+table, func(t *testing.T) {
				db := named(t, dialect, strategy)
				for _, rows := range []any{
					&[]Workspace{{Slug: "2"}, {Slug: "blue"}, {Slug: "gone"}},
					&[]Folder{{1, 1, 0}, {2, 2, 0}, {3, 3, 0}, {4, 1, 1700000000}},
					&[]Page{{1, 1}, {2, 2}, {3, 3}, {4, 0}},
				} {
					if err := db.Create(rows).Error; err != nil {
						t.Fatal(err)
					}
				}
				for i, code := range []int64{1, 2, 3, 4, 1} {
					if err := db.Omit("DeletedAt").Create(&Document{ID: int64(i + 1), PlaceCode: code}).Error; err != nil {
						t.Fatal(err)
					}
				}
				if deleted := db.Delete(&Workspace{}, 3).RowsAffected + db.Delete(&Document{}, 5).RowsAffected; deleted != 2 {
					t.Fatalf("%d rows were deleted", deleted)
				}
				authz := open(t, db, quiet(readDocument, readPage), readsAll, "p, ann, workspace:2, thing, read")
				allows(t, db, "", authz, readDocument, "all", 1, 2)
				allows(t, db, "", authz, readDocument, "ann", 1)
				allows(t, db, "", authz, readPage, "all", 1, 2, 4)
				allows(t, db, "", authz, readPage, "ann", 1)
				var found []Document
				if err := authz.Visible(t.Context(), db, "ann", readDocument).Unscoped().Table(table).Find(&found).Error; err != nil || len(found) != 1 || found[0].ID != 1 {
					t.Errorf("a list has %v, %v", found, err)
				}
				if names, err := sekisho.WhatCan(t.Context(), authz, "ann", page, 1); err != nil || len(names[1]) != 1 {
					t.Errorf("what-can gives %v, %v", names, err)
				}
			})
		}
	}
}

func TestWhatAModelLeavesOpenIsAMistake(t *testing.T) {
	db := named(t, "sqlite", schema.NamingStrategy{})
	transfer := matcher.ResourceOf[Transfer, int64]("transfer")
	for phrase, kind := range map[string]matcher.AnyKind{
		"by each of from_id and to_id; choose one with In": transfer.SoftDelete("expires").BelongsTo(workspace),
		"adds a condition to every query":                  transfer,
		"no field that names a folder":                     matcher.ResourceOf[Page, int64]("page").BelongsTo(folder),
		"no field that names a workspace":                  matcher.ResourceOf[Invitation, int64]("invitation").BelongsTo(workspace),
		"owner_id alone does not name a workspace":         matcher.ResourceOf[Note, int64]("note").In(workspace, "owner_id"),
		"no primary key of one column":                     matcher.ResourceOf[Membership, int64]("membership"),
		"GORM cannot read its model":                       matcher.ResourceOf[int, int64]("number"),
		"does not suit the column pages.id":                matcher.ResourceOf[Page, string]("page"),
		"names no column for its parent":                   matcher.Resource[int64]("page", "pages").BelongsTo(workspace),
	} {
		_ = refuses(t, db, only(kind), phrase)
	}
	run(t, db, "INSERT INTO workspaces (id, slug) VALUES (1, 'red'), (2, 'blue')", "INSERT INTO transfers VALUES (1, 1, 2, 6), (2, 2, 1, 6), (3, 1, 2, 0)")
	read := reading(transfer.LiveWhere("expires", 6).In(workspace, "to_id"))
	allows(t, db, "transfers", open(t, db, quiet(read), "p, ann, workspace:blue, thing, read"), read, "ann", 1)

	run(t, db, "INSERT INTO invitations VALUES (1, 1), (2, 2)")
	read = reading(matcher.ResourceOf[Invitation, int64]("invitation").In(workspace, "workspace_id"))
	allows(t, db, "invitations", open(t, db, quiet(read), "p, ann, workspace:blue, thing, read"), read, "ann", 2)
}
