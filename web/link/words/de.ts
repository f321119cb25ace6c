import type { Words } from './en'

export const de: Words = {
  title: 'Verbinden Sie Ihr WhatsApp',
  consent: '{name} kann dann Nachrichten unter Ihrer Nummer lesen und senden.',
  someone: 'Der Absender dieses Links',
  language: 'Sprache',
  loading: 'Wird geladen…',
  how: 'Art der Verbindung',
  byQr: 'QR-Code scannen',
  byCode: 'Code eingeben',
  numberLabel: 'Ihre WhatsApp-Nummer',
  numberHelp: 'Beginnen Sie mit + und der Ländervorwahl.',
  getCode: 'Code anfordern',
  changeNumber: 'Nummer ändern',
  waiting: 'Warten auf Ihr Telefon…',
  gettingCode: 'Neuer Code wird angefordert…',
  newCode: 'Neuen Code anfordern',
  linked: 'WhatsApp ist verbunden',
  linkedHelp:
    'Sie können diese Seite schließen. Um die Verbindung später zu trennen, entfernen Sie dieses Gerät in WhatsApp unter *Verknüpfte Geräte*.',
  back: 'Zurück zu {name}',
  pairing: {
    code: 'Verknüpfungscode',
    codeFor: 'Code für',
    copy: 'Code kopieren',
    copied: 'Kopiert',
    selectToCopy: 'Zum Kopieren markieren',
    qr: 'QR-Code zum Scannen mit WhatsApp',
    open: 'Öffnen Sie *WhatsApp* auf dem Telefon.',
    menu: 'Wählen Sie im Menü oder in den Einstellungen *Verknüpfte Geräte* und dann *Gerät hinzufügen*.',
    type: 'Tippen Sie auf *Stattdessen mit Telefonnummer verknüpfen* und geben Sie diesen Code ein.',
    scan: 'Richten Sie die Kamera auf diesen QR-Code.',
  },
  troubles: {
    broken: [
      'Dieser Link funktioniert nicht',
      'Prüfen Sie, ob Sie die ganze Adresse geöffnet haben, oder bitten Sie um einen neuen Link.',
    ],
    expired: ['Dieser Link ist abgelaufen', 'Bitten Sie den Absender um einen neuen.'],
    used: ['Dieser Link wurde schon verwendet', 'Bitten Sie den Absender um einen neuen.'],
    unavailable: ['Dieser Link ist nicht verfügbar', 'Wenden Sie sich an den Absender.'],
    badNumber: [
      'Diese Nummer scheint nicht zu stimmen',
      'Geben Sie die ganze Nummer ein, mit + und der Ländervorwahl am Anfang.',
    ],
    refused: [
      'WhatsApp hat für diese Nummer keinen Code ausgegeben',
      'Prüfen Sie die Nummer und versuchen Sie es in einigen Minuten erneut.',
    ],
    passkey: [
      'Dieses Konto lässt sich noch nicht verbinden',
      'WhatsApp verlangt dafür einen Passkey, den diese Seite nicht verwenden kann. Versuchen Sie eine andere Nummer.',
    ],
    banned: [
      'WhatsApp hat diese Verbindung gesperrt',
      'Öffnen Sie WhatsApp auf dem Telefon und folgen Sie den Hinweisen.',
    ],
    lapsed: ['Der Code ist abgelaufen', 'Halten Sie das Telefon bereit und fordern Sie einen neuen an.'],
    noCode: ['Im Moment gibt es keinen Code', 'Halten Sie das Telefon bereit und fordern Sie einen neuen an.'],
    tooMany: ['Zu viele Versuche', 'Warten Sie zehn Minuten und versuchen Sie es dann erneut.'],
    noWhatsApp: ['WhatsApp antwortet nicht', 'Versuchen Sie es gleich noch einmal.'],
    offline: ['Keine Verbindung', 'Prüfen Sie Ihre Internetverbindung.'],
    failed: [
      'Bei uns ist etwas schiefgegangen',
      'Versuchen Sie es gleich noch einmal. Hilft das nicht, wenden Sie sich an den Absender dieses Links.',
    ],
  },
}
