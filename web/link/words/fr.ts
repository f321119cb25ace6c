import type { Words } from './en'

export const fr: Words = {
  title: 'Connectez votre WhatsApp',
  consent: '{name} pourra lire et envoyer des messages avec votre numéro.',
  someone: 'La personne qui vous a envoyé ce lien',
  language: 'Langue',
  loading: 'Chargement…',
  how: 'Mode de connexion',
  byQr: 'Scanner un QR',
  byCode: 'Saisir un code',
  numberLabel: 'Votre numéro WhatsApp',
  numberHelp: 'Commencez par + et l’indicatif du pays.',
  getCode: 'Obtenir un code',
  changeNumber: 'Changer de numéro',
  waiting: 'En attente de votre téléphone…',
  gettingCode: 'Création d’un nouveau code…',
  newCode: 'Obtenir un nouveau code',
  linked: 'WhatsApp est connecté',
  linkedHelp:
    'Vous pouvez fermer cette page. Pour vous déconnecter plus tard, retirez cet appareil sous *Appareils connectés* dans WhatsApp.',
  back: 'Retourner sur {name}',
  pairing: {
    code: 'Code de connexion',
    codeFor: 'Code pour le',
    copy: 'Copier',
    copied: 'Copié',
    selectToCopy: 'Sélectionnez-le pour le copier',
    qr: 'Code QR à scanner avec WhatsApp',
    open: 'Ouvrez *WhatsApp* sur le téléphone.',
    menu: 'Dans le menu ou les paramètres, choisissez *Appareils connectés*, puis *Connecter un appareil*.',
    type: 'Appuyez sur *Connecter plutôt avec un numéro de téléphone* et saisissez ce code.',
    scan: 'Dirigez l’appareil photo vers ce code QR.',
  },
  troubles: {
    broken: [
      'Ce lien ne fonctionne pas',
      'Vérifiez que vous avez ouvert l’adresse complète, ou demandez un nouveau lien.',
    ],
    expired: ['Ce lien a expiré', 'Demandez-en un nouveau à la personne qui vous l’a envoyé.'],
    used: ['Ce lien a déjà été utilisé', 'Demandez-en un nouveau à la personne qui vous l’a envoyé.'],
    unavailable: ['Ce lien n’est pas disponible', 'Contactez la personne qui vous l’a envoyé.'],
    badNumber: [
      'Ce numéro semble incorrect',
      'Saisissez le numéro complet, en commençant par + et l’indicatif du pays.',
    ],
    refused: [
      'WhatsApp n’a pas fourni de code pour ce numéro',
      'Vérifiez le numéro, patientez quelques minutes et réessayez.',
    ],
    passkey: [
      'Ce compte ne peut pas encore être connecté',
      'WhatsApp lui demande une clé d’accès, que cette page ne peut pas utiliser. Essayez un autre numéro.',
    ],
    banned: ['WhatsApp a bloqué cette connexion', 'Ouvrez WhatsApp sur le téléphone et suivez les instructions.'],
    lapsed: ['Le code a expiré', 'Gardez le téléphone à portée de main, puis demandez un nouveau code.'],
    noCode: [
      'Il n’y a pas de code pour le moment',
      'Gardez le téléphone à portée de main, puis demandez un nouveau code.',
    ],
    tooMany: ['Trop de tentatives', 'Patientez dix minutes, puis réessayez.'],
    noWhatsApp: ['WhatsApp ne répond pas', 'Réessayez dans un instant.'],
    offline: ['Pas de connexion', 'Vérifiez votre accès à Internet.'],
    failed: [
      'Un problème est survenu de notre côté',
      'Réessayez dans un instant. S’il persiste, prévenez la personne qui vous a envoyé ce lien.',
    ],
  },
}
