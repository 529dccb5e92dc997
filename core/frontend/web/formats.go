package web

// formats holds the Ukrainian for each refusal's format. A test keeps it in step with the sources.
var formats = map[string]string{
	"an auth code is 1 to 80 Latin letters, digits and %s, with no spaces": "код авторизації — це від 1 до 80 латинських літер, цифр і знаків %s, без пробілів",

	"%s only stands in for a hidden auth code; give the code itself, or a new one": "%s лише заступає прихований код авторизації; вкажіть сам код або новий",

	"the certificate's common name is %.64q, and must be %s": "загальне ім’я сертифіката — %.64q, а має бути %s",

	"the certificate expired on %s": "строк дії сертифіката сплив %s",

	"the digest is not hexadecimal": "дайджест не шістнадцятковий",

	"a digest of type %d has %d bytes, not %d": "довжина дайджесту типу %d в байтах — %d, а не %d",

	"%.80q is not a mail address; write one address, like name@example.com": "%.80q не є адресою електронної пошти; вкажіть одну адресу, як-от name@example.com",

	"%.60q is not an IPv4 or IPv6 address; write one like 192.0.2.1 or 2001:db8::1": "%.60q не є адресою IPv4 чи IPv6; напишіть її як 192.0.2.1 або 2001:db8::1",

	"%s is a loopback, private, link-local, multicast or reserved address; give the name server's public one": "%s — локальна, приватна, групова або зарезервована адреса; вкажіть публічну адресу сервера імен",

	"%.40q is not an amount; write it like 500.00, with a dot and at most 12 digits before it": "%.40q не є сумою; напишіть її як 500.00: з крапкою і щонайбільше 12 цифрами перед нею",

	"%.40q is not an international phone number; write +, the country code, a dot and the rest, like +380.561234567": "%.40q не є міжнародним номером телефону; напишіть +, код країни, крапку й решту цифр, як-от +380.561234567",

	"the text has %d characters; shorten it to %d": "символів у тексті: %d; скоротіть його до %d",

	"the text holds the control or unreadable character %U; remove it": "текст містить керівний або нечитабельний символ %U; вилучіть його",

	"the name cannot hold %q; use %s": "ім’я не може містити %q; дозволено %s",

	"the name has no letters; write it out": "в імені немає літер; напишіть його повністю",

	"a license is a trademark certificate's number, of at most %d characters": "ліцензія — це номер свідоцтва на торговельну марку, не довший за %d символів",

	"the name is longer than %d characters": "ім’я задовге: найбільша кількість символів — %d",

	"%q is not a valid name: %s": "%q — неправильне ім’я: %s",

	"%q is not a valid name: it ends in a number, like an IP address": "%q — неправильне ім’я: воно закінчується числом, як IP-адреса",

	"%q is not a full name; write it with its zone": "%q — неповне ім’я; напишіть його разом із зоною",

	"%.40q is not a contact handle; use Latin letters and digits": "%.40q не є ідентифікатором контакту; вживайте латинські літери й цифри",

	"%.40q is not a contact handle; it must have 2 to %d characters before -%s": "%.40q не є ідентифікатором контакту; він має від 2 до %d символів перед -%s",

	"%q is not a contact handle; it cannot begin or end with a hyphen, or repeat -%s": "%q не є ідентифікатором контакту; він не може починатися чи закінчуватися дефісом або повторювати -%s",

	"%q cannot be a new handle; begin with two Latin letters and go on with letters and digits, or write AUTONIC": "%q не може бути новим ідентифікатором; почніть із двох латинських літер і продовжте літерами й цифрами або напишіть AUTONIC",

	"%q is not a valid name: it has characters that no domain name can hold": "%q — неправильне ім’я: у ньому є символи, неприпустимі в доменних іменах",

	"%q is not in Punycode; write it as %s": "%q записано не в Punycode; напишіть %s",

	"%s is not valid Punycode; encode the name again (RFC 3492)": "%s — неправильний Punycode; закодуйте ім’я ще раз (RFC 3492)",

	"%s (%q) holds %q (%U); an IDN takes only small Ukrainian and Russian letters, ʼ, digits and hyphens": "%s (%q) містить %q (%U); в IDN дозволено лише малі українські й російські літери, ʼ, цифри та дефіси",

	"%s (%s) has a hyphen first, last, or in places 3 and 4": "%s (%s) має дефіс на початку, в кінці або на 3-й і 4-й позиціях",

	"%s (%s) could pass for a Latin name; an IDN needs one of the letters %s": "%s (%s) можна сплутати з латинським ім’ям; в IDN має бути одна з літер %s",

	"%.40q is not a registrar's id; write %sname, in at most %d Latin letters, digits and hyphens": "%.40q не є ідентифікатором реєстратора; напишіть %sname: до %d латинських літер, цифр і дефісів",

	"the name is empty": "ім’я порожнє",

	"%d is not an algorithm that signs zones; copy the DS record from the signer, where it is most often 8 or 13": "%d не є алгоритмом підпису зон; скопіюйте запис DS із програми підпису: найчастіше це 8 або 13",

	"%d is not a digest type; use 2, which is SHA-256": "%d не є типом дайджесту; вкажіть 2, тобто SHA-256",

	"the DS record of key %d: %v; copy it whole from the signer": "запис DS ключа %d: %v; скопіюйте його повністю з програми підпису",

	"a domain has at most %d DS records, not %d; remove some": "домен може мати до %d записів DS, а не %d; вилучіть зайві",

	"your own domains use %s; take it out of them first": "%s використовують ваші домени; спершу вилучіть його з них",

	"other registrars' domains use %s, and it is outside the registry's zones, so it stays until none does": "%s використовують домени інших реєстраторів, і він поза зонами реєстру, тож залишиться, доки його використовують",

	"other registrars' domains use %s; to take it out of them, force the deletion (uaepp:deleteNS)": "%s використовують домени інших реєстраторів; щоб вилучити його з них, видаліть його примусово (uaepp:deleteNS)",

	"one check takes at most %d names, not %d; split the list": "за раз можна перевірити до %d імен, а не %d; розділіть список",

	"a domain has at most %d contacts besides its registrant, not %d; remove some": "домен може мати до %d контактів, окрім реєстранта, а не %d; вилучіть зайві",

	"domains here have no %.20s contact; the roles are %s": "у цьому реєстрі немає ролі «%.20s контакт»; є ролі %s",

	"%s would be the %s contact twice; name it once": "%s двічі вказано як %s контакт; вкажіть його один раз",

	"a domain has at most %d %s contacts; remove some": "домен може мати до %d контактів у ролі «%s»; вилучіть зайві",

	"a domain has at most %d name servers, not %d; remove some": "домен може мати до %d серверів імен, а не %d; вилучіть зайві",

	"%s would be a name server twice; name it once": "сервер імен %s вказано двічі; вкажіть його один раз",

	"%s would have %d addresses, and a host has at most %d; remove some": "адрес у %s було б %d, а хост може мати до %d; вилучіть зайві",

	"domains in this registry have no license; leave it out": "домени цього реєстру не мають ліцензії; не вказуйте її",

	"a contact needs a name and an address; give them": "контакту потрібні ім’я та адреса; вкажіть їх",

	"a contact needs a mail address; give one": "контакту потрібна адреса електронної пошти; вкажіть її",

	"a contact needs a person's or an organization's name; give one": "контакту потрібне ім’я особи або назва організації; вкажіть одне з них",

	"an address has at most %d street lines; join some": "адреса може мати до %d рядків вулиці; об’єднайте деякі",

	"%q is not ASCII, which the int postal form must be; put it in the loc form": "%q містить символи поза ASCII, неприпустимі в міжнародній формі (int); перенесіть це до місцевої форми (loc)",

	"%s is not a zone of this registry, which runs %s": "%s не є зоною цього реєстру; він обслуговує %s",

	"%s is not in this registry; a domain is one label followed by %s": "%s не належить до цього реєстру; домен — це одна мітка, за якою йде %s",

	"%s has hyphens in places 3 and 4, which only an IDN may have": "%s має дефіси на 3-й і 4-й позиціях, що дозволено лише для IDN",

	"%.20q is not a country code; write two capital letters, like UA": "%.20q не є кодом країни; напишіть дві великі латинські літери, як-от UA",

	"%s cannot be restored, because it is not in redemptionPeriod": "%s не можна відновити, бо він не має статусу redemptionPeriod",

	"%s cannot be %s while it has the status %s; %s": "%s не можна %s, доки він має статус %s; %s",

	"a registrar cannot set %.40q in this registry; it can set %s": "у цьому реєстрі реєстратор не може встановити %.40q; можна встановити %s",

	"a registrar cannot set %.40q on a %s; it can set %s": "реєстратор не може встановити %.40q на %s; можна встановити %s",

	"the period ends on %s, before it starts on %s": "період закінчується %s, раніше, ніж починається (%s)",

	"%s has no prices yet, so nothing in it is for sale; ask the registry's operator": "для %s іще немає цін, тож у ній нічого не продається; зверніться до оператора реєстру",

	"%s has insufficient funds to pay for the domain's next year; try again once it has made a deposit": "%s не має досить коштів на наступний рік домену; повторіть, коли він поповнить рахунок",

	"insufficient funds: this costs %s and the balance of %s is %s; make a deposit": "недостатньо коштів: це коштує %s, а баланс %s становить %s; поповніть рахунок",

	"%s is not registered, so it can have no host": "%s не зареєстровано, тому він не може мати хостів",

	"the handle %s is taken; choose another, or ask for one with AUTONIC": "ідентифікатор %s зайнятий; виберіть інший або вкажіть AUTONIC, щоб його створив реєстр",

	"contact %s is linked to %d domain(s), deleted ones included until they are purged; replace it in them first": "контакт %s пов’язаний із доменами (усього %d, разом із видаленими, які ще не вилучено остаточно); спершу замініть його в них",

	"%s is registered already; choose another name": "%s уже зареєстровано; виберіть інше ім’я",

	"%s is on the stop list; choose another name": "%s є в стоп-листі; виберіть інше ім’я",

	"%s is reserved for the registry's own use; choose another name": "%s зарезервовано для потреб реєстру; виберіть інше ім’я",

	"a period is 1 to %d years, not %d": "строк має бути від 1 до %d років, а не %d",

	"%s still has hosts, such as %s; delete them first": "%s іще має хости, як-от %s; спершу видаліть їх",

	"other domains use %s, a host of %s; take it out of them, or delete the host by EPP": "інші домени використовують %s, хост домену %s; вилучіть його з них або видаліть хост через EPP",

	"%s expires on %s, not on %s, so it may have been renewed already; to renew it, state that date": "%s діє до %s, а не до %s, тож його, можливо, вже продовжено; щоб продовжити, вкажіть чинну дату",

	"%s expires on %s, and cannot be renewed to more than %d years from now; renew it later, or for less": "%s діє до %s, а продовжити його можна не далі ніж на %d років від сьогодні; зробіть це пізніше або на менший строк",

	"%v (this one also changes %s)": "%v (цей запит змінює також %s)",

	"%s needs a registrant; name one of your contacts": "домену %s потрібен реєстрант; вкажіть один зі своїх контактів",

	"contact %s belongs to %s; a domain can use only its own registrar's contacts": "контакт %s належить %s; домен може використовувати лише контакти свого реєстратора",

	"there is no host %s; check the name, or create the host first": "хоста %s немає; перевірте ім’я або спершу створіть хост",

	"the host %s exists already; any domain can use it as it is": "хост %s уже існує; будь-який домен може використати його як є",

	"%s is inside the registry's zone, so it needs glue; keep or add an address": "%s міститься в зоні реєстру, тому потребує glue-запису; залиште або додайте адресу",

	"%s is not registered; check the name": "%s не зареєстровано; перевірте ім’я",

	"there is no contact %s; check the handle, or create the contact first": "контакту %s немає; перевірте ідентифікатор або спершу створіть контакт",

	"your access is read-only; ask a colleague with full access, or the registry's operator": "ви маєте доступ лише для перегляду; зверніться до колеги з повним доступом або до оператора реєстру",

	"this costs %s now, and you confirmed %s; nothing was billed, so look at the price and confirm again": "тепер це коштує %s, а ви підтвердили %s; нічого не списано, тож перегляньте ціну й підтвердьте ще раз",

	"%s is a new host inside the registry's zone, so it needs glue; give its IP address": "%s — новий хост у зоні реєстру, тому потребує glue-запису; вкажіть його IP-адресу",

	"%s has %d hosts already, which is the limit; use one of them, or delete one": "%s уже має найбільшу дозволену кількість хостів (%d); використайте або видаліть один із них",

	"%s would be a host of %s, which is not registered; check the name, or register that domain first": "%s був би хостом домену %s, який не зареєстровано; перевірте ім’я або спершу зареєструйте той домен",

	"%s lies under %s, so only %s can create it or change its addresses; once it exists, name it without addresses": "%s належить до домену %s, тож лише %s може створити його чи змінити його адреси; коли він існуватиме, вкажіть його без адрес",

	"host %s follows its domain: %v": "хост %s залежить від свого домену: %v",

	"%s is outside the registry's zones, so it takes no addresses; leave them out": "%s перебуває поза зонами реєстру, тому не має адрес; не вказуйте їх",

	"a registrar can see the history of domains, contacts and hosts only": "реєстратор бачить історію лише доменів, контактів і хостів",

	"the search: %v": "пошук: %v",

	"the list has no such page; start from the first": "у списку немає такої сторінки; почніть із першої",

	"%.40q is not the number of a notice; start from the first page": "%.40q не є номером повідомлення; почніть із першої сторінки",

	"there is no message %.40q in the queue; it may have been acknowledged already": "у черзі немає повідомлення %.40q; можливо, його вже підтверджено",

	"the contract of %s ended on %s, so it can only read, and approve transfers; it should ask the registry's operator": "договір %s закінчився %s, тож він може лише переглядати дані й підтверджувати трансфери; слід звернутися до оператора реєстру",

	"the account of %s is blocked, so it can buy nothing; it should ask the registry's operator": "рахунок %s заблоковано, тож платні операції недоступні; слід звернутися до оператора реєстру",

	"%s belongs to %s, and only that registrar can do this": "%s належить %s, і лише цей реєстратор може це зробити",

	"only the registry's operator can do this": "це може зробити лише оператор реєстру",

	"the reason: %v": "причина: %v",

	"%s belongs to another registrar; give its auth code, which the registrant can get from that registrar": "%s належить іншому реєстратору; вкажіть код авторизації, який реєстрант може в нього отримати",

	"%s gave %d wrong auth codes within an hour; try again later": "%s за годину вичерпав спроби ввести код авторизації (%d); спробуйте пізніше",

	"the auth code of %s is wrong, expired or not set; the registrant can get a new one from its registrar": "код авторизації %s неправильний, прострочений або не встановлений; реєстрант може отримати новий у свого реєстратора",

	"only a registrar can do this": "це може зробити лише реєстратор",

	"there is no registrar %s": "реєстратора %s немає",

	"%s is not among %s, so it cannot be removed": "%s немає серед %s, тому вилучити неможливо",

	"you have %d sets of name servers already; delete one first": "ви вже маєте найбільшу кількість наборів серверів імен (%d); спершу видаліть один",

	"you have no set of name servers called %.60q": "у вас немає набору серверів імен із назвою %.60q",

	"a set of name servers needs a name": "набору серверів імен потрібна назва",

	"the name of a set is at most %d printable characters": "назва набору може мати до %d друкованих символів",

	"a set needs at least one name server": "у наборі має бути щонайменше один сервер імен",

	"only the registrar that asked for %s can cancel the transfer; its present registrar can reject it": "скасувати трансфер %s може лише реєстратор, який його запросив; поточний реєстратор може його відхилити",

	"no transfer of %s is pending; a transfer query shows how the last one ended": "трансфер %s не триває; запит стану трансферу покаже, чим закінчився останній",

	"the contract of %s has ended, so it can take no domain": "договір %s закінчився, тож він не може приймати домени",

	"nobody has asked for a transfer of %s": "трансферу %s ніхто не запитував",

	"%s belongs to %s already; the registrar that is to get it must ask": "%s уже належить %s; запит подає реєстратор, який має його отримати",

	"%s has the status pendingTransfer; wait until that transfer ends, by %s": "%s має статус pendingTransfer; дочекайтеся кінця цього трансферу, щонайпізніше %s",

	"a transfer from the pseudo-registrar adds no year; leave the period out": "трансфер від псевдореєстратора не додає року; не вказуйте строк",

	"a transfer adds 1 year, not %d; leave the period out": "трансфер додає 1 рік, а не %d; не вказуйте строк",

	"the name, the password or the code is wrong": "неправильне ім’я, пароль або код",

	"enter the code from your authenticator app": "введіть код із застосунку автентифікації",

	"there were too many wrong attempts; try again later, or ask the registry's operator": "було забагато невдалих спроб; спробуйте пізніше або зверніться до оператора реєстру",

	"the session has ended; log in again": "сеанс завершено; увійдіть знову",

	"a user's name is 2 to 64 Latin letters, digits and . _ @ + -, and starts with a letter or a digit": "ім’я користувача — це від 2 до 64 латинських літер, цифр і знаків . _ @ + -; воно починається з літери або цифри",

	"a password must have %d to %d characters": "пароль має містити від %d до %d символів",

	"a password may hold only printable characters": "пароль може містити лише друковані символи",

	"the second factor is on already; turn it off to set up another": "другий фактор уже ввімкнено; вимкніть його, щоб налаштувати інший",

	"no second factor is being set up; start again": "налаштування другого фактора не розпочато; почніть спочатку",

	"the second factor is off already": "другий фактор уже вимкнено",

	"%.40q is not a date; write YYYY-MM-DD": "%.40q не є датою; напишіть її як РРРР-ММ-ДД",

	"a password may not start or end with a space, or have two spaces in a row": "пароль не може починатися чи закінчуватися пробілом або мати два пробіли поспіль",
}
