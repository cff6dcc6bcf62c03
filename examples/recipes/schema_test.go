package recipes

import (
	"time"

	"gorm.io/gorm"
)

// The associations are here for their foreign keys: a row goes when what it refers to is deleted.

type Tenant struct{ ID int64 }

type User struct{ ID int64 }

type Folder struct {
	ID       int64
	TenantID int64   `gorm:"index;not null"`
	Tenant   *Tenant `gorm:"constraint:OnDelete:CASCADE"`
	ParentID *int64  `gorm:"index"`
}

type Document struct {
	ID        int64
	FolderID  int64   `gorm:"index;not null"`
	Folder    *Folder `gorm:"constraint:OnDelete:CASCADE"`
	AuthorID  *int64  `gorm:"index"`
	Author    *User   `gorm:"constraint:OnDelete:SET NULL"`
	Slug      string  `gorm:"uniqueIndex;size:100"`
	Title     string
	Public    bool `gorm:"index"`
	DeletedAt gorm.DeletedAt
}

type Member struct {
	UserID   int64   `gorm:"primaryKey"`
	User     *User   `gorm:"constraint:OnDelete:CASCADE"`
	TenantID int64   `gorm:"primaryKey;index"`
	Tenant   *Tenant `gorm:"constraint:OnDelete:CASCADE"`
	Level    string
	Accepted bool
}

type Team struct {
	ID       int64
	TenantID int64   `gorm:"index;not null"`
	Tenant   *Tenant `gorm:"constraint:OnDelete:CASCADE"`
}

type TeamMember struct {
	UserID int64 `gorm:"primaryKey"`
	User   *User `gorm:"constraint:OnDelete:CASCADE"`
	TeamID int64 `gorm:"primaryKey;index"`
	Team   *Team `gorm:"constraint:OnDelete:CASCADE"`
}

type Share struct {
	TeamID   int64   `gorm:"primaryKey"`
	Team     *Team   `gorm:"constraint:OnDelete:CASCADE"`
	FolderID int64   `gorm:"primaryKey;index"`
	Folder   *Folder `gorm:"constraint:OnDelete:CASCADE"`
}

type Ban struct {
	UserID   int64   `gorm:"primaryKey"`
	User     *User   `gorm:"constraint:OnDelete:CASCADE"`
	TenantID int64   `gorm:"primaryKey;index"`
	Tenant   *Tenant `gorm:"constraint:OnDelete:CASCADE"`
	EndsAt   *time.Time
}

var models = []any{&Tenant{}, &User{}, &Folder{}, &Document{}, &Member{}, &Team{}, &TeamMember{}, &Share{}, &Ban{}}

// sample returns the rows that every test starts with:
//
//	tenant 1, with team 1
//	  folder 1: document 10, "plan", by user 7
//	    folder 2: document 20, "news", which is public
//	  folder 4
//	tenant 2, with team 2
//	  folder 3: document 30, "secret"
func sample() []any {
	return []any{
		[]Tenant{{ID: 1}, {ID: 2}},
		[]User{{ID: 7}, {ID: 8}, {ID: 9}},
		[]Team{{ID: 1, TenantID: 1}, {ID: 2, TenantID: 2}},
		[]Folder{{ID: 1, TenantID: 1}, {ID: 2, TenantID: 1, ParentID: new(int64(1))}, {ID: 3, TenantID: 2}, {ID: 4, TenantID: 1}},
		[]Document{
			{ID: 10, FolderID: 1, Slug: "plan", AuthorID: new(int64(7))},
			{ID: 20, FolderID: 2, Slug: "news", Public: true},
			{ID: 30, FolderID: 3, Slug: "secret"},
		},
	}
}
