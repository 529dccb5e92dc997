package portal

const (
	statementPath = "/portal/statement"
	noticesPath   = "/portal/notices"
	mailPath      = "/portal/mail"
)

func officeRoutes() []Route {
	return []Route{
		get(statementPath, Reader, showStatement),
		get(statementPath+".csv", Reader, exportStatement),
		get(noticesPath, Reader, listNotices),
		post(noticesPath, Writer, acknowledgeNotices),
		get(mailPath, Reader, listMail),
		get(mailPath+"/check", Reader, mailCheckForm),
		post(mailPath+"/check", Reader, checkMail),
	}
}
