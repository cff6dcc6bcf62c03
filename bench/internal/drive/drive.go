// Package drive is the world behind the figures for table grants and nests: documents that have an
// owner, in folders that teams share, in workspaces that have members. Every row follows from its number.
package drive

const (
	// Depth is how many folders lie one in another. Only the outermost names its workspace.
	Depth = 8
	// BigOwner owns every other document, and has no other grant.
	BigOwner = 1
	// FirstUser is the first of the ordinary users.
	FirstUser = 2

	teamsOfUser = 3
)

// Drive gives the number of each thing. Drives that differ only in Members can share a database.
type Drive struct {
	Workspaces, Teams, Documents int
	// Folders is a multiple of Depth. Documents are dealt to them in turn.
	Folders int
	// Users is how many ordinary users own documents and are in teams.
	Users int
	// Members is how many users, from FirstUser on, are each a member of one workspace.
	Members int
}

// Full is the drive of the published figures.
func Full() Drive {
	return Drive{Workspaces: 200, Teams: 1_000, Documents: 1_000_000, Folders: 20_000, Users: 10_000, Members: 10_000}
}

// Small is a drive for tests.
func Small() Drive {
	return Drive{Workspaces: 10, Teams: 25, Documents: 4_000, Folders: 400, Users: 100, Members: 100}
}

// Crowded has a hundred times the members, in the same workspaces.
func (d Drive) Crowded() Drive {
	d.Members *= 100
	return d
}

// FolderOf returns a document's folder.
func (d Drive) FolderOf(document int) int { return (document-1)%d.Folders + 1 }

// OwnerOf returns a document's owner.
func (d Drive) OwnerOf(document int) int {
	if (document+(document-1)/d.Folders)%2 == 0 {
		return BigOwner
	}
	return FirstUser + (document-1)/2%d.Users
}

// ParentOf returns the folder that a folder lies in, or 0.
func ParentOf(folder int) int {
	if (folder-1)%Depth == 0 {
		return 0
	}
	return folder - 1
}

// stackOf numbers the runs of folders that lie one in another, from 0.
func stackOf(folder int) int { return (folder - 1) / Depth }

// WorkspaceOf returns the workspace that a folder lies in, at any depth.
func (d Drive) WorkspaceOf(folder int) int { return stackOf(folder)%d.Workspaces + 1 }

// TeamOf returns the team with which a folder is shared, or 0. One folder of each stack is shared.
func (d Drive) TeamOf(folder int) int {
	if stack := stackOf(folder); (folder-1)%Depth == stack%Depth {
		return stack%d.Teams + 1
	}
	return 0
}

// MemberOf returns the workspace of which a user is a member, or 0.
func (d Drive) MemberOf(user int) int {
	if user < FirstUser || user >= FirstUser+d.Members {
		return 0
	}
	return (user-FirstUser)%d.Workspaces + 1
}

// InTeam reports whether a user is in a team. Each ordinary user is in three.
func (d Drive) InTeam(user, team int) bool {
	if user < FirstUser || user >= FirstUser+d.Users {
		return false
	}
	for i := range teamsOfUser {
		if ((user-FirstUser)*teamsOfUser+i)%d.Teams+1 == team {
			return true
		}
	}
	return false
}

// Path is the way by which a user may read a document.
type Path string

// The paths, in the order in which PathOf tries them.
const (
	AsOwner  Path = "owner"
	AsMember Path = "member"
	ByTeam   Path = "team"
	Denied   Path = "denied"
)

// PathOf is the reference. It shares no code with Sekisho, and reads no database.
func (d Drive) PathOf(user, document int) Path {
	folder := d.FolderOf(document)
	if d.OwnerOf(document) == user {
		return AsOwner
	}
	if d.MemberOf(user) == d.WorkspaceOf(folder) {
		return AsMember
	}
	for ; folder != 0; folder = ParentOf(folder) {
		if d.InTeam(user, d.TeamOf(folder)) {
			return ByTeam
		}
	}
	return Denied
}
