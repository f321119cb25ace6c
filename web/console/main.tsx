import { render } from 'preact'
import '../styles/common.css'
import '../styles/shell.css'
import '../styles/data.css'
import '../styles/inbox.css'
import '../styles/thread.css'
import '../styles/staff.css'
import '../styles/link.css'
import '../styles/brand.css'
import { App } from './app'

render(<App />, document.body)
